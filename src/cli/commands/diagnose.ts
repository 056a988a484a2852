import type { Command } from 'commander';
import { examples, minEntropyOption, reportOption } from '../flags/arguments.js';
import { deviceOptions, withDevice, type DefineCommand, type GlobalFlags } from '../context.js';
import { parseSize } from '../../support/sizes.js';

interface DiagnoseFlags extends GlobalFlags {
  bytes?: number;
  sweep?: boolean;
  report?: string;
  minEntropy?: number;
}

export const defineDiagnose: DefineCommand = (program, context) => {
  program
    .command('diagnose')
    .description("check a device's self-test, noise sources, health and speed")
    .option(
      '-n, --bytes <size>',
      'the sample, 32kB to 1GB (default: 2 s of it, at most 24MB)',
      parseSize,
    )
    .option('--sweep', 'time each SwiftRNG power profile, and leave the device at 9')
    .addOption(minEntropyOption())
    .addOption(reportOption())
    .addHelpText('after', examples('getrnd diagnose', 'getrnd diagnose --sweep --json'))
    .action(async (_: unknown, command: Command) => {
      const flags = command.optsWithGlobals<DiagnoseFlags>();
      const { bytes, sweep, minEntropy } = flags;
      const { printJson, printLines } = await import('../terminal/print.js');
      const { describeDiagnosis, throwIfDiagnosisFailed } = await import('../views/device.js');
      const options = { ...deviceOptions(flags, context), minEntropy, onlyDevice: sweep };
      const { ADVISED_SAMPLES } = await import('../../analysis/assess-entropy.js');
      const { reportOfDiagnosis } = await import('../views/analysis.js');
      const { planReport } = await import('./judging/report-file.js');
      const writeReport =
        flags.report === undefined ? undefined : planReport(flags.report, context);
      const replies: Uint8Array[] = [];
      const onSample = (reply: Uint8Array): void => {
        if (replies.length * reply.length < ADVISED_SAMPLES) replies.push(reply);
      };
      const job = { bytes, sweep, onSample, signal: context.signal };
      const diagnosis = await withDevice(options, (device) => device.diagnose(job));
      await (flags.json ? printJson(diagnosis) : printLines(describeDiagnosis(diagnosis)));
      await writeReport?.(reportOfDiagnosis(diagnosis, Buffer.concat(replies)), {
        estimate: true,
        claim: diagnosis.margin?.claim,
      });
      throwIfDiagnosisFailed(diagnosis);
    });
};
