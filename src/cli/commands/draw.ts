import type { SequenceOptions } from '../../api/types.js';
import { usageError } from '../../support/errors.js';
import { addClientFlags, integer, minEntropyOption } from '../flags/arguments.js';
import { deviceOptions, show, showingStartUp, withDevice, type DefineCommand } from '../context.js';

/** Output is written in pieces, so that ten million numbers never become one string. */
const NUMBERS_A_WRITE = 8192;

/** Defines `seed` and `sequence`. */
export const defineDraws: DefineCommand = (program, context) => {
  const seedCommand = program
    .command('seed')
    .description("print one seed in hex, made as ANS X9.82's Get_entropy_input")
    .integerOption('--bits <n>', 'a multiple of 8, at most 256', 256)
    .addOption(minEntropyOption());
  addClientFlags(seedCommand)
    .examples('getrnd seed', 'getrnd seed --bits 128')
    .run<{ bits: number }>(async (flags) => {
      const { bits } = flags;
      (await import('../../entropy/seed.js')).checkSeedBits(bits);
      await withDevice(deviceOptions(flags, context), async (device, source) => {
        const drawing = device.seed({ bits, signal: context.signal });
        const seed = (await showingStartUp(drawing, source, context)).toString('hex');
        await show(flags, { seed, bits, emulated: device.info.emulated }, [seed]);
      });
    });

  const sequenceCommand = program
    .command('sequence')
    .description('print distinct integers in random order, one sequence a line')
    .requiredOption('--max <n>', 'the largest number', integer('--max'))
    .integerOption('--min <n>', 'the smallest number', 1)
    .integerOption('--count <n>', 'how many, up to 10 million (default: all)')
    .integerOption('--repeat <n>', 'how many sequences', 1)
    .option('--on-device', 'let a TL do the shuffling, of up to 12,000 numbers')
    .addOption(minEntropyOption());
  addClientFlags(sequenceCommand)
    .examples(
      'getrnd sequence --max 52',
      'getrnd sequence --max 49 --count 6 --repeat 10',
      'getrnd sequence --min -1e15 --max 1e15 --count 3',
    )
    .run<SequenceOptions & { repeat: number }>(async (flags) => {
      const { repeat, onDevice, json } = flags;
      const { resolveRange } = await import('../../entropy/sequence.js');
      const { print } = await import('../terminal/print.js');
      const range = resolveRange(flags);
      if (repeat < 1) throw usageError(`--repeat must be at least 1, not ${repeat}`);

      await withDevice(deviceOptions(flags, context), async (device, source) => {
        const head = JSON.stringify({ ...range, emulated: device.info.emulated }).slice(0, -1);
        const { start, separator, between, end } = json
          ? { start: `${head},"sequences":[[`, separator: ',', between: '],[', end: ']]}\n' }
          : { start: '', separator: ' ', between: '', end: '' };
        for (let round = 1; round <= repeat; round++) {
          const drawing = device.sequence({ ...range, onDevice, signal: context.signal });
          const numbers = await (round === 1 ? showingStartUp(drawing, source, context) : drawing);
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
};
