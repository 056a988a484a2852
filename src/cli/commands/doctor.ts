import { GetrndError } from '../../support/errors.js';
import { deviceOptions, show, type DefineCommand } from '../context.js';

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
};
