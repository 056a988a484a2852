import type { DefineCommand } from '../command.js';
import { asSwrngOption } from '../flags/arguments.js';

export const defineList: DefineCommand = (program) => {
  program
    .command('list')
    .description('show the generators that are plugged in')
    .addOption(asSwrngOption())
    .examples(
      'getrnd list',
      'getrnd list --json',
      'getrnd list --probe    # writes to every FTDI port',
    )
    .runs(async () => (await import('../run/list.js')).runList);
};
