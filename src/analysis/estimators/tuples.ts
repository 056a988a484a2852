import { requireRoomFor } from '../../support/memory.js';
import { bitsOf, upperBound, type Estimate, type SymbolSequence } from './estimator.js';
import { sharedByWindows } from './sorted-windows.js';
import { sharedBySuffixes } from './suffix-array.js';

/** Tuples that occur this often go to the t-tuple estimate; longer, rarer ones to the LRS estimate. */
const COMMON = 35;
/** Tuples shorter than this, as all repeats in sound data are, are counted in a table by length. */
const SHORT = 4096;

/** Runs the t-tuple and the longest repeated substring estimates (SP 800-90B §6.3.5 and §6.3.6). */
export function tuples({ values, symbols }: SymbolSequence): [Estimate, Estimate] {
  const n = values.length;
  requireRoomFor(6 * n);
  let shared = symbols === 2 ? sharedByWindows(values) : undefined;
  // A near-constant source repeats for nearly its whole length, so this may be as long as the input.
  let scratch: Int32Array = new Int32Array(SHORT);
  if (shared === undefined) {
    requireRoomFor(9 * n);
    [shared, scratch] = sharedBySuffixes(values, symbols);
  }
  const { chance, longest } = commonTuples(shared, scratch);
  const estimate = (p: number): Estimate => (p > 0 ? bitsOf(upperBound(p, n)) : null);
  return [estimate(chance), estimate(rareTuples(shared, longest, scratch))];
}

/** Returns the highest chance a sample that common tuples imply, and their greatest length. */
function commonTuples(shared: Int32Array, stack: Int32Array): { chance: number; longest: number } {
  const n = shared.length;
  const mostCommon = new Int32Array(SHORT);
  let logChance = -Infinity;
  let longest = 0;
  const weigh = (size: number, length: number): void => {
    logChance = Math.max(logChance, Math.log(size / (n - length + 1)) / length);
    longest = Math.max(longest, length);
  };
  // The stack holds the last rank of each open group of suffixes that begin with the same tuple.
  stack[0] = 0;
  for (let rank = 1, top = 0, open = 0; rank <= n; rank++) {
    const length = rank < n ? shared[rank]! : 0;
    while (open > length) {
      top--;
      const first = stack[top]!;
      const size = rank - first;
      if (size >= COMMON) {
        if (open >= SHORT) weigh(size, open);
        else if (size > mostCommon[open]!) mostCommon[open] = size;
      }
      open = top > 0 ? shared[first]! : 0;
    }
    if (length > open) top++;
    stack[top] = rank;
    open = length;
  }
  // A shorter tuple that is no commoner implies a lower chance, so the lengths between do not count.
  for (const [length, size] of mostCommon.entries()) if (size > 0) weigh(size, length);
  return { chance: Math.exp(logChance), longest };
}

/** Returns the highest chance a sample that equal tuples longer than `common` imply. */
function rareTuples(shared: Int32Array, common: number, pairs: Int32Array): number {
  const n = shared.length;
  pairs.fill(0);
  let longest = 0;
  for (let rank = 1; rank < n; rank++) {
    let length = shared[rank]!;
    if (length > longest) longest = length;
    for (let other = rank - 1; length > common; other--) {
      pairs[length]!++;
      length = Math.min(length, shared[other]!);
    }
  }
  let logChance = -Infinity;
  for (let length = longest, total = 0; length > common; length--) {
    if (pairs[length] === 0) continue;
    const places = n - length + 1;
    total += pairs[length]!;
    logChance = Math.max(logChance, Math.log(total / ((places * (places - 1)) / 2)) / length);
  }
  return Math.exp(logChance);
}
