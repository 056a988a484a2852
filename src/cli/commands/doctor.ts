import type { DefineCommand } from '../command.js';
import { addSampleFlags } from '../flags/arguments.js';

/** Defines `doctor` and `hardware-report`. */
export const defineDoctor: DefineCommand = (program) => {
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
    .runs(async () => (await import('../run/doctor.js')).runDoctor);

  addSampleFlags(program.command('hardware-report'))
    .description('print Markdown for a bug report; it changes nothing and holds no random byte')
    .examples('getrnd hardware-report > report.md', 'getrnd hardware-report -d COM3')
    .runs(async () => (await import('../run/hardware-report.js')).runHardwareReport);
};
