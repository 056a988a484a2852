import { addAt, bitsAt } from './access';

// eslint-disable-next-line no-loss-of-precision -- a 64-bit integer, not a double
const LOW_BITS: u64 = 0x0101010101010101;

/** Counts each pair of neighbouring bytes, at 256 times the first plus the second. */
export function countPairs(bytes: usize, length: usize, pairs: usize): void {
  const end = bytes + length;
  let at = bytes;
  for (; at + 8 <= end; at += 7) {
    const word = bitsAt(at);
    addAt<i32>(pairs, usize(word >> 48), 1);
    addAt<i32>(pairs, u16(word >> 40), 1);
    addAt<i32>(pairs, u16(word >> 32), 1);
    addAt<i32>(pairs, u16(word >> 24), 1);
    addAt<i32>(pairs, u16(word >> 16), 1);
    addAt<i32>(pairs, u16(word >> 8), 1);
    addAt<i32>(pairs, u16(word), 1);
  }
  for (; at + 2 <= end; at++) addAt<i32>(pairs, bswap(load<u16>(at)), 1);
}

/** Returns the start of the next run of three or more that begins before `end`, or else `end`. */
export function nextTriple(bytes: usize, start: usize, end: usize): usize {
  for (let at = start; at < end; at += 8) {
    const word = load<u64>(bytes + at);
    // A byte of this is 0 where a run begins, and the subtraction then borrows its top bit.
    const steps = (word ^ load<u64>(bytes + at, 1)) | (word ^ load<u64>(bytes + at, 2));
    const starts = (steps - LOW_BITS) & ~steps & (LOW_BITS << 7);
    if (starts !== 0) return min(end, at + usize(ctz(starts) >> 3));
  }
  return end;
}
