import { GetrndError } from '../../support/errors.js';
import { deviceOptions, linkOptions, namedDevices, show, type DefineCommand } from '../context.js';
import { addSampleFlags } from '../flags/arguments.js';

/** Defines `doctor` and `hardware-report`. */
export const defineDoctor: DefineCommand = (program, context) => {
  program
    .command('doctor')
    .description('explain why a device is missing or will not open; it changes nothing')
    .option(
      '--udev-rules',
      'print rules that give a group and the local seat access; with -d, to that TL too',
    )
    .option('--group <name>', 'the group for those rules (default: dialout, or uucp)')
    .examples(
      'getrnd doctor',
      'getrnd doctor --udev-rules | sudo tee /etc/udev/rules.d/70-getrnd.rules',
    )
    .run<{ udevRules?: boolean; group?: string }>(async (flags) => {
      const { doctor } = await import('../../diagnosis/doctor/doctor.js');
      const { udevRules, usbSerialAt } = await import('../../diagnosis/doctor/udev-rules.js');
      if (flags.udevRules) {
        const [named] = flags.device ?? [];
        const usbSerial = named === undefined ? undefined : await usbSerialAt(named);
        const rules = udevRules({ group: flags.group, usbSerial });
        return show(flags, { rules }, rules.trimEnd().split('\n'));
      }
      const report = await doctor(deviceOptions(flags, context));
      const { describeFindings } = await import('../views/device.js');
      await show(flags, report, describeFindings(report));
      if (!report.usable) throw new GetrndError('no-device', 'no usable device');
    });

  addSampleFlags(program.command('hardware-report'))
    .description('print Markdown for a bug report; it changes nothing and holds no random byte')
    .examples('getrnd hardware-report > report.md', 'getrnd hardware-report -d COM3')
    .run(async (flags) => {
      const { hardwareReport } = await import('../../diagnosis/hardware-report.js');
      const { resolveSettings } = await import('../../connect/settings.js');
      const { markdownOf } = await import('../views/hardware-report.js');
      const { reporter } = context;
      const settings = resolveSettings({
        ...linkOptions(flags, context),
        devices: namedDevices(flags),
      });
      const report = await hardwareReport(settings, (step) => {
        if (reporter.isInteractive) reporter.say(step);
      });
      const version = program.version()!;
      await show(flags, { version, ...report }, markdownOf(version, report));
    });
};
