import { addReportFlags, addSampleFlags } from '../flags/arguments.js';
import { deviceOptions, show, withDevice, type DefineCommand } from '../context.js';
import { aboutOf, describeAbout } from '../views/about.js';
import type { ReportFlags } from './judging/report-file.js';
import { parseSize } from '../../support/sizes.js';

export const defineDiagnose: DefineCommand = (program, context) => {
  const command = addSampleFlags(program.command('diagnose'))
    .description("check a device's self-test, noise sources, health and speed")
    .option(
      '-n, --bytes <size>',
      'how much to test, 32kB to 1GB (default: what 2 s give, at most 24MB)',
      parseSize,
    )
    .option('--sweep', 'time each SwiftRNG power profile, and leave the device at 9');
  addReportFlags(command)
    .examples('getrnd diagnose', 'getrnd diagnose --sweep --json')
    .run<{ bytes?: number; sweep?: boolean } & ReportFlags>(async (flags) => {
      const { bytes, sweep } = flags;
      const view = await import('../views/diagnosis.js');
      const options = {
        ...deviceOptions(flags, context),
        onlyDevice: sweep,
        condition: 'auto',
      } as const;
      const { ADVISED_SAMPLES } = await import('../../analysis/assess-entropy.js');
      const { planReport } = await import('./judging/report-file.js');
      const writeReport = await planReport(flags, context);
      const replies: Uint8Array[] = [];
      const onSample = (reply: Uint8Array): void => {
        if (replies.length * reply.length < ADVISED_SAMPLES) replies.push(reply);
      };
      const job = { bytes, sweep, onSample, signal: context.signal };
      const diagnosis = await withDevice(options, (device) => device.diagnose(job));
      const about = aboutOf([diagnosis.device], { source: 'combined', conditioner: 'none' });
      await show(flags, { ...diagnosis, about }, view.describeDiagnosis(diagnosis));
      const report = view.reportOfDiagnosis(diagnosis, Buffer.concat(replies));
      report.notes.push(...describeAbout(about));
      await writeReport?.(report, { estimate: true, claim: diagnosis.margin?.claim });
      view.throwIfDiagnosisFailed(diagnosis);
    });
};
