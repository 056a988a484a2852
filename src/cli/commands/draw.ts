import type { DefineCommand } from '../command.js';
import { addClientFlags, addMixFlags, addSampleFlags, integer } from '../flags/arguments.js';

/** Defines `sequence` and `shuffle`. */
export const defineDraws: DefineCommand = (program) => {
  const sequenceCommand = program
    .command('sequence')
    .description('draw numbers, as for a lottery, a deck of cards or dice')
    .requiredOption('--max <n>', 'the largest number', integer('--max'))
    .integerOption('--min <n>', 'the smallest number', 1)
    .integerOption('--count <n>', 'how many, up to 10 million (default: all)')
    .integerOption('--repeat <n>', 'how many sequences, one a line', 1)
    .option('--with-replacement', 'let numbers repeat, as dice do; it needs --count')
    .option('--on-device', 'let a TL do the shuffling, of up to 12,000 numbers');
  addClientFlags(addMixFlags(addSampleFlags(sequenceCommand)))
    .examples(
      'getrnd sequence --max 52',
      'getrnd sequence --max 49 --count 6 --repeat 10',
      'getrnd sequence --max 6 --count 5 --with-replacement',
      'getrnd sequence --min -1e15 --max 1e15 --count 3',
    )
    .runs(async () => (await import('../run/sequence.js')).runSequence);

  const shuffleCommand = program
    .command('shuffle')
    .description("print a file's lines in random order, or draw some as in a raffle")
    .argument('[file]', 'at most 100 MB and 10 million entries (default: stdin)')
    .integerOption('--count <n>', 'how many entries to draw (default: all)')
    .option('--header', 'it is a CSV or TSV table, whose first row names the columns')
    .option('--no-header', 'it is such a table, and every row is an entry');
  addClientFlags(addMixFlags(addSampleFlags(shuffleCommand)))
    .examples(
      'getrnd shuffle names.txt --count 3',
      'getrnd shuffle entrants.csv --header --count 1',
      'ls | getrnd shuffle',
    )
    .runs(async () => (await import('../run/shuffle.js')).runShuffle);
};
