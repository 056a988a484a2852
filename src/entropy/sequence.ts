import { checkInteger } from '../support/checks.js';
import { usageError } from '../support/errors.js';
import { BitReader, type ReadBytes } from './bit-reader.js';
import { Interval, widthOf } from './interval.js';
import { ThriftyDice } from './thrifty-dice.js';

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

/** Draws integers, with every choice and order equally likely if `read` gives uniform bytes. */
export function drawSequence(range: Range, read: ReadBytes): Promise<number[]> {
  const isDense = !range.withReplacement && range.max - range.min < 2 * range.count;
  const bits = new BitReader();
  return (isDense ? shuffle : sample)(range, bits, read).finally(() => bits.wipe());
}

/** Runs the first `count` steps of a Fisher–Yates shuffle. */
async function shuffle(
  { min, max, count }: Range,
  bits: BitReader,
  read: ReadBytes,
): Promise<number[]> {
  const offsets = new Uint32Array(max - min + 1);
  for (let at = 0; at < offsets.length; at++) offsets[at] = at;
  // The swaps are drawn first. Made in a loop with no branch, their cache misses overlap.
  const swaps = new Uint32Array(count);
  const dice = new ThriftyDice(bits);
  for (let step = 0; step < count;) {
    const left = offsets.length - step;
    const drawn = dice.roll(left);
    if (drawn === undefined) {
      bits.load(await read(bytesFor(count - step, widthOf(left - 1))));
      continue;
    }
    swaps[step] = step + drawn;
    step++;
  }
  return applySwaps(swaps, offsets, min);
}

function applySwaps(swaps: Uint32Array, offsets: Uint32Array, min: number): number[] {
  const numbers = new Array<number>(swaps.length);
  for (let step = 0; step < swaps.length; step++) {
    numbers[step] = min + offsets[swaps[step]!]!;
    offsets[swaps[step]!] = offsets[step]!;
  }
  return numbers;
}

/** Draws each number from the whole range, and rejects repeats unless they are wanted. */
async function sample(range: Range, bits: BitReader, read: ReadBytes): Promise<number[]> {
  const { min, max, count, withReplacement } = range;
  const interval = new Interval(min, max);
  const numbers = new Array<number>(count);
  // A hash table of places in `numbers`, from 1, with linear probing. A `Set` takes several times the memory.
  const slotBits = withReplacement ? 0 : widthOf(Math.ceil(1.5 * count));
  const slots = new Uint32Array(2 ** slotBits);
  for (let done = 0; done < count;) {
    const number = interval.draw(bits);
    if (number === undefined) {
      bits.load(await read(bytesFor(count - done, interval.width)));
      continue;
    }
    numbers[done] = number;
    if (withReplacement) {
      done++;
      continue;
    }
    let slot = Math.imul(number ^ (number / WORD), 0x9e3779b1) >>> (32 - slotBits);
    while (slots[slot] !== 0 && numbers[slots[slot]! - 1] !== number)
      slot = (slot + 1) % slots.length;
    if (slots[slot] !== 0) continue;
    done++;
    slots[slot] = done;
  }
  return numbers;
}

function bytesFor(draws: number, width: number): number {
  return Math.min(MOST_BYTES_AT_ONCE, Math.ceil((draws * width) / 8));
}
