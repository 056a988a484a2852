import type { Command } from 'commander';
import { GetrndError } from '../../support/errors.js';
import { examples } from '../flags/arguments.js';
import { deviceOptions, type DefineCommand, type GlobalFlags } from '../context.js';

export const defineDoctor: DefineCommand = (program, context) => {
  program
    .command('doctor')
    .description('explain why a device is missing or will not open; it changes nothing')
    .option(
      '--udev-rules',
      'print rules that give a group and the local seat access; with -d, to that TL too',
    )
    .option('--group <name>', 'the group for those rules (default: dialout, or uucp)')
    .addHelpText(
      'after',
      examples(
        'getrnd doctor',
        'getrnd doctor --udev-rules | sudo tee /etc/udev/rules.d/70-getrnd.rules',
      ),
    )
    .action(async (_: unknown, command: Command) => {
      const flags = command.optsWithGlobals<
        GlobalFlags & { udevRules?: boolean; group?: string }
      >();
      const { doctor } = await import('../../diagnosis/doctor/doctor.js');
      const { udevRules, usbSerialAt } = await import('../../diagnosis/doctor/udev-rules.js');
      const { print, printJson, printLines } = await import('../terminal/print.js');
      if (flags.udevRules) {
        const [named] = flags.device ?? [];
        const usbSerial = named === undefined ? undefined : await usbSerialAt(named);
        const rules = udevRules({ group: flags.group, usbSerial });
        await (flags.json ? printJson({ rules }) : print(rules));
        return;
      }
      const report = await doctor(deviceOptions(flags, context));
      const { describeFindings } = await import('../views/device.js');
      await (flags.json ? printJson(report) : printLines(describeFindings(report)));
      if (!report.usable) throw new GetrndError('no-device', 'no usable device');
    });
};
