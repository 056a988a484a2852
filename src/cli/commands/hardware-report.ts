import { linkOptions, namedDevices, show, type DefineCommand } from '../context.js';
import { minEntropyOption } from '../flags/arguments.js';

export const defineHardwareReport: DefineCommand = (program, context) => {
  program
    .command('hardware-report')
    .description('print Markdown for a bug report; it changes nothing and holds no random byte')
    .addOption(minEntropyOption())
    .examples('getrnd hardware-report > report.md', 'getrnd hardware-report -d COM3')
    .run(async (flags) => {
      const { hardwareReport } = await import('../../diagnosis/hardware-report.js');
      const { resolveSettings } = await import('../../connect/settings.js');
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
      await show(flags, { version, ...report }, markdownOf(version, report));
    });
};
