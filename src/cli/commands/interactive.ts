import type { DefineCommand } from '../command.js';
import { minEntropyOption } from '../flags/arguments.js';

export const defineInteractive: DefineCommand = (program) => {
  program
    .command('interactive')
    .description("use a TL's console, or a menu of the same jobs on a SwiftRNG")
    .option('--attach', 'rejoin a TL console that was left open, sending nothing')
    .addOption(minEntropyOption())
    .examples('getrnd interactive', 'getrnd interactive --attach -d /dev/ttyUSB0')
    .runs(async () => (await import('../run/interactive.js')).runInteractive);
};
