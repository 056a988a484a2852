import type { SequenceOptions } from '../../api/types.js';
import { resolveRange } from '../../entropy/sequence.js';
import { usageError } from '../../support/errors.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import { print } from '../terminal/print.js';
import { joinIntegers } from '../views/integers.js';
import { deviceOptions, orFromService, showingStartUp, withDevice } from './devices.js';

/** Output is written in pieces, so that ten million numbers never become one string. */
const NUMBERS_A_WRITE = 8192;

export async function runSequence(
  flags: GlobalFlags & SequenceOptions & { repeat: number },
  context: Context,
): Promise<void> {
  const { repeat, onDevice, json } = flags;
  const range = resolveRange(flags);
  if (repeat < 1) throw usageError(`--repeat must be at least 1, not ${repeat}`);

  const options = { ...deviceOptions(flags, context), ...(!onDevice && orFromService(context)) };
  await withDevice(options, async (device, _, pool) => {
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
        const listed = joinIntegers(numbers.slice(at, at + NUMBERS_A_WRITE), separator);
        const bytes = Buffer.concat([Buffer.from(before), listed, Buffer.from(after)]);
        if (!(await print(bytes, context.signal))) return;
      }
    }
    await print(end, context.signal);
  });
}
