import type { Command } from 'commander';
import { GetrndError } from '../../support/errors.js';
import { addClientFlags, examples, integer, minEntropyOption } from '../flags/arguments.js';
import {
  deviceOptions,
  showingStartUp,
  withDevice,
  type DefineCommand,
  type GlobalFlags,
} from '../context.js';

interface SequenceFlags extends GlobalFlags {
  min: number;
  max: number;
  count?: number;
  repeat: number;
  onDevice?: boolean;
  minEntropy?: number;
}

/** Output is written in pieces, so that ten million numbers never become one string. */
const NUMBERS_A_WRITE = 8192;

export const defineSequence: DefineCommand = (program, context) => {
  const command = program
    .command('sequence')
    .description('print distinct integers in random order, one sequence a line')
    .requiredOption('--max <n>', 'the largest number', integer('--max'))
    .option('--min <n>', 'the smallest number', integer('--min'), 1)
    .option('--count <n>', 'how many, up to 10 million (default: all)', integer('--count'))
    .option('--repeat <n>', 'how many sequences', integer('--repeat'), 1)
    .option('--on-device', 'let a TL do the shuffling, of up to 12,000 numbers')
    .addOption(minEntropyOption());
  addClientFlags(command)
    .addHelpText(
      'after',
      examples(
        'getrnd sequence --max 52',
        'getrnd sequence --max 49 --count 6 --repeat 10',
        'getrnd sequence --min -1e15 --max 1e15 --count 3',
      ),
    )
    .action(async (_: unknown, command: Command) => {
      const flags = command.optsWithGlobals<SequenceFlags>();
      const { repeat, onDevice, json, minEntropy } = flags;
      const { resolveRange } = await import('../../entropy/sequence.js');
      const { print } = await import('../terminal/print.js');
      const range = resolveRange(flags);
      if (repeat < 1) throw new GetrndError('usage', `--repeat must be at least 1, not ${repeat}`);

      await withDevice({ ...deviceOptions(flags, context), minEntropy }, async (device, source) => {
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
