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
      const { resolveSettings } = await import('../../connect/settings.js');
      const { printJson, printLines } = await import('../terminal/print.js');
      const { markdownOf } = await import('../views/hardware-report.js');
      const { reporter } = context;
      const settings = resolveSettings({
        ...linkOptions(flags, context),
        devices: namedDevices(flags),
        minEntropy: flags.minEntropy,
      });
      const report = await hardwareReport(settings, (step) => {
        if (reporter.isInteractive) reporter.say(step);
      });
      const version = program.version()!;
      await (flags.json
        ? printJson({ version, ...report })
        : printLines(markdownOf(version, report)));
    });
};
