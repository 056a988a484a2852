import type { Command } from 'commander';
import { linkOptions, namedDevices, type DefineCommand, type GlobalFlags } from '../context.js';
import { examples, minEntropyOption } from '../flags/arguments.js';

export const defineHardwareReport: DefineCommand = (program, context) => {
  program
    .command('hardware-report')
    .description('print Markdown for a bug report; it changes nothing and holds no random byte')
    .addOption(minEntropyOption())
    .addHelpText(
      'after',
      examples('getrnd hardware-report > report.md', 'getrnd hardware-report -d COM3'),
    )
    .action(async (_: unknown, command: Command) => {
      const flags = command.optsWithGlobals<GlobalFlags & { minEntropy?: number }>();
      const { hardwareReport } = await import('../../diagnosis/hardware-report.js');
      const { checkOptions } = await import('../../pipeline/options.js');
      const { printJson, printLines } = await import('../terminal/print.js');
      const { markdownOf } = await import('../views/hardware-report.js');
      const { reporter, signal } = context;
      const options = { ...linkOptions(flags, context), minEntropy: flags.minEntropy, signal };
      checkOptions(options);
      const onStep = (step: string): void => void (reporter.isInteractive && reporter.say(step));
      const report = await hardwareReport({ ...options, devices: namedDevices(flags), onStep });
      const version = program.version()!;
      await (flags.json
        ? printJson({ version, ...report })
        : printLines(markdownOf(version, report)));
    });
};
