import type { DefineCommand } from '../command.js';
import { addClientFlags, intervalOption } from '../flags/arguments.js';
import { addPoolFlags } from '../flags/pool.js';

export const defineFeed: DefineCommand = (program) => {
  const command = program
    .command('feed')
    .description("add the device's randomness to the Linux kernel's, on a timer")
    .optionsGroup('Feeding:')
    .addOption(intervalOption())
    .option('--once', 'feed once and stop');
  addClientFlags(addPoolFlags(command))
    .examples(
      'sudo getrnd feed --wait',
      'sudo getrnd feed --once -d https://rng.example:8642 --token-file token',
    )
    .runs(async () => (await import('../run/feed.js')).runFeed);
};
