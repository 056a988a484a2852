import type { SequenceOptions } from '../../api/types.js';
import { usageError } from '../../support/errors.js';
import { addClientFlags, addMixFlags, addSampleFlags, integer } from '../flags/arguments.js';
import { deviceOptions, showingStartUp, withDevice, type DefineCommand } from '../context.js';
import type { ShuffleFlags } from './run-shuffle.js';

/** Output is written in pieces, so that ten million numbers never become one string. */
const NUMBERS_A_WRITE = 8192;

/** Defines `sequence` and `shuffle`. */
export const defineDraws: DefineCommand = (program, context) => {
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
    .run<SequenceOptions & { repeat: number }>(async (flags) => {
      const { repeat, onDevice, json } = flags;
      const { resolveRange } = await import('../../entropy/sequence.js');
      const { print } = await import('../terminal/print.js');
      const range = resolveRange(flags);
      if (repeat < 1) throw usageError(`--repeat must be at least 1, not ${repeat}`);

      await withDevice(deviceOptions(flags, context), async (device, _, pool) => {
        const head = JSON.stringify({ ...range, emulated: device.info.emulated }).slice(0, -1);
        const { start, separator, between, end } = json
          ? { start: `${head},"sequences":[[`, separator: ',', between: '],[', end: ']]}\n' }
          : { start: '', separator: ' ', between: '', end: '' };
        for (let round = 1; round <= repeat; round++) {
          const drawing = device.sequence({ ...range, onDevice, signal: context.signal });
          const numbers = await (round === 1 ? showingStartUp(drawing, pool, context) : drawing);
          for (let at = 0; at < numbers.length; at += NUMBERS_A_WRITE) {
            const before = at > 0 ? separator : round === 1 ? start : between;
            const after = !json && at + NUMBERS_A_WRITE >= numbers.length ? '\n' : '';
            const text = before + numbers.slice(at, at + NUMBERS_A_WRITE).join(separator) + after;
            if (!(await print(text, context.signal))) return;
          }
        }
        await print(end, context.signal);
      });
    });

  const shuffleCommand = program
    .command('shuffle')
    .description("print a file's lines in random order, or draw some as in a raffle")
    .argument('[file]', 'at most 100 MB and 10 million lines (default: stdin)')
    .integerOption('--count <n>', 'how many lines to draw (default: all)');
  addClientFlags(addMixFlags(addSampleFlags(shuffleCommand)))
    .examples('getrnd shuffle names.txt --count 3', 'ls | getrnd shuffle')
    .run<ShuffleFlags>(async (flags, file?: string) =>
      (await import('./run-shuffle.js')).runShuffle({ ...flags, file }, context),
    );
};
