import type { DefineCommand } from '../command.js';
import { integer } from '../flags/arguments.js';

/** Defines the commands that ask or set one thing about a device, and draw no bytes. */
export const defineInfo: DefineCommand = (program) => {
  program
    .command('info')
    .description('show what a device is and what it can do')
    .examples('getrnd info', 'getrnd info -d /dev/ttyACM0 --json')
    .runs(async () => (await import('../run/info.js')).runInfo);

  for (const field of ['model', 'serial'] as const) {
    program
      .command(field)
      .description(`print the ${field === 'serial' ? 'serial number' : field} alone, for scripts`)
      .examples(`getrnd ${field}`, `getrnd ${field} -d 1`)
      .runs(async () => (await import('../run/info.js')).fieldPrinter(field));
  }

  program
    .command('get-profile')
    .description("print a TL's power profile")
    .examples('getrnd get-profile', 'getrnd get-profile --json')
    .runs(async () => (await import('../run/info.js')).runGetProfile);

  program
    .command('set-profile')
    .description('set the power profile')
    .argument(
      '<profile>',
      'slowest to fastest: 1 to 5 on a TL, 0 to 9 on the model SwiftRNG',
      integer('set-profile'),
    )
    .examples('getrnd set-profile 5', 'getrnd set-profile 0 -d 1')
    .runs(async () => (await import('../run/info.js')).runSetProfile);
};
