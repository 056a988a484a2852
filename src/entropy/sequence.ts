import { checkInteger } from '../support/checks.js';
import { usageError } from '../support/errors.js';
import { BitReader, type ReadBytes } from './bit-reader.js';

export const MAX_SEQUENCE = 10_000_000;
const MOST_BYTES_AT_ONCE = 65_536;
const WORD = 2 ** 32;

export interface Range {
  min: number;
  max: number;
  count: number;
  /** Whether a number may come again. */
  withReplacement?: boolean;
}

export function resolveRange(wanted: Partial<Range> & { max: number; onDevice?: boolean }): Range {
  const { min = 1, max, count, withReplacement, onDevice } = wanted;
  for (const value of [min, max]) {
    if (!Number.isSafeInteger(value))
      throw usageError(`${value} is not a whole number within ±(2^53 − 1)`);
  }
  if (min > max) throw usageError(`the minimum, ${min}, is above the maximum, ${max}`);
  const size = BigInt(max) - BigInt(min) + 1n;
  if (withReplacement) {
    if (count === undefined) throw usageError('a sequence with replacement needs a count');
    if (onDevice) throw usageError('a device shuffles only without replacement');
    checkInteger('the count', count, 1, MAX_SEQUENCE);
    return { min, max, count, withReplacement };
  }
  if (count !== undefined && !(Number.isInteger(count) && count >= 1 && count <= size)) {
    throw usageError(
      `the count must be 1 to ${size}, the numbers from ${min} to ${max}, not ${count}`,
    );
  }
  const length = count ?? size;
  if (length > MAX_SEQUENCE)
    throw usageError(
      `a sequence has at most 10,000,000 numbers, not ${length}`,
      'Give a smaller count.',
    );
  return { min, max, count: Number(length) };
}

/**
 * Draws integers, with every choice and order equally likely if `read` gives uniform
 * bytes. A draw outside the range is rejected, since folding it in would bias the result.
 */
export function drawSequence(range: Range, read: ReadBytes): Promise<number[]> {
  const isDense = !range.withReplacement && range.max - range.min < 2 * range.count;
  const bits = new BitReader(read);
  return (isDense ? shuffle : sample)(range, bits).finally(() => bits.wipe());
}

/** Runs the first `count` steps of a Fisher–Yates shuffle. */
async function shuffle({ min, max, count }: Range, bits: BitReader): Promise<number[]> {
  const offsets = new Uint32Array(max - min + 1).map((_, index) => index);
  const numbers = new Array<number>(count);
  for (let done = 0; done < count;) {
    const last = offsets.length - 1 - done;
    const width = widthOf(last);
    if (!bits.has(width)) await bits.refill(bytesFor(count - done, width));
    const drawn = bits.take(width);
    if (drawn > last) continue;
    numbers[done] = min + offsets[done + drawn]!;
    offsets[done + drawn] = offsets[done]!;
    done++;
  }
  return numbers;
}

/** Draws from the whole range and rejects unwanted repeats. An offset may pass 2^53, so it is two 32-bit words. */
async function sample(range: Range, bits: BitReader): Promise<number[]> {
  const { min, max, count, withReplacement } = range;
  const last = BigInt(max) - BigInt(min);
  const lastHigh = Number(last >> 32n);
  const lastLow = Number(last & 0xffffffffn);
  const highWidth = widthOf(lastHigh);
  const lowWidth = lastHigh > 0 ? 32 : widthOf(lastLow);
  const numbers = new Array<number>(count);
  // An open-addressed set of 1-based places in `numbers`: a `Set` takes several times the memory.
  const slotBits = widthOf(Math.ceil(1.5 * count));
  const slots = new Uint32Array(2 ** slotBits);
  for (let done = 0; done < count;) {
    const width = highWidth + lowWidth;
    if (!bits.has(width)) await bits.refill(bytesFor(count - done, width));
    const high = bits.take(highWidth);
    const low = bits.take(lowWidth);
    if (high > lastHigh || (high === lastHigh && low > lastLow)) continue;
    const number = min + high * WORD + low;
    numbers[done] = number;
    if (withReplacement) {
      done++;
      continue;
    }
    let slot = Math.imul(low ^ high, 0x9e3779b1) >>> (32 - slotBits);
    while (slots[slot] !== 0 && numbers[slots[slot]! - 1] !== number)
      slot = (slot + 1) % slots.length;
    if (slots[slot] !== 0) continue;
    done++;
    slots[slot] = done;
  }
  return numbers;
}

function widthOf(value: number): number {
  return 32 - Math.clz32(value);
}

function bytesFor(draws: number, width: number): number {
  return Math.min(MOST_BYTES_AT_ONCE, Math.ceil((draws * width) / 8));
}
