import { Option } from 'commander';
import { LONGEST_KEY } from '../../entropy/seed-formats.js';
import { FORMATS } from '../../output/formats.js';
import { parseSize } from '../../support/sizes.js';
import type { DefineCommand } from '../command.js';
import {
  addClientFlags,
  addMixFlags,
  addReplaceFlags,
  conditionOption,
  sourceOption,
} from '../flags/arguments.js';
import { addPoolFlags } from '../flags/pool.js';

export const defineDownload: DefineCommand = (program) => {
  const command = program
    .command('download')
    .description('write checked random bytes to a file or stdout')
    .optionsGroup('Output:')
    .option('-n, --bytes <size>', 'how many: 4096, 10MB, 1GiB (default: until stopped)', parseSize)
    .option('-o, --output <file>', 'where to write them (default: stdout)')
    .addOption(
      new Option('--format <format>', 'how to write them')
        .choices(Object.keys(FORMATS))
        .default('bin'),
    )
    .option('--resume', 'continue an interrupted download to FILE; without -n, also add to FILE');
  addReplaceFlags(command)
    .option('--progress', 'show the progress even when the bytes go to a pipe')
    .optionsGroup('Entropy:')
    .addOption(conditionOption(`full-entropy up to ${LONGEST_KEY} bytes, else auto`))
    .addOption(sourceOption())
    .option('--no-health-tests', 'give the bytes out untested, even those of a broken device')
    .option(
      '--capture',
      'only for measuring: every raw sample from the first, untested, or exit 4 at a gap',
    );
  addClientFlags(addPoolFlags(addMixFlags(command, 'the default with full-entropy')))
    .examples(
      'getrnd download -n 10MB -o file.bin',
      'getrnd download -n 32 --format hex',
      'getrnd download | dieharder -g 200 -a',
      'getrnd download --capture -n 1MB -o noise.bin',
      'getrnd download --all --wait --resume -n 1TB -o big.bin',
    )
    .runs(async () => (await import('../run/download.js')).runDownload);
};
