import { addAt } from './access';

// eslint-disable-next-line no-loss-of-precision -- a 64-bit integer, not a double
const LOW_BITS: u64 = 0x0101010101010101;

/** Counts each pair of neighbouring bytes, at the first plus 256 times the second. */
export function countPairs(bytes: usize, length: usize, pairs: usize): void {
  const end = bytes + length;
  let at = bytes;
  for (; at + 5 <= end; at += 4) {
    addAt<i32>(pairs, load<u16>(at), 1);
    addAt<i32>(pairs, load<u16>(at, 1), 1);
    addAt<i32>(pairs, load<u16>(at, 2), 1);
    addAt<i32>(pairs, load<u16>(at, 3), 1);
  }
  for (; at + 2 <= end; at++) addAt<i32>(pairs, load<u16>(at), 1);
}

/**
 * Moves the new counts of pairs to their totals, and adds them to three histograms: of the second byte,
 * of the step to it, and of the pair's middle eight bits. Returns the sum of the new pairs' products.
 */
export function settlePairs(newPairs: usize, pairs: usize, histograms: usize): f64 {
  let products: f64 = 0;
  for (let pair: u32 = 0; pair < 65536; pair++) {
    const first = pair >> 8;
    const second = pair & 255;
    const at = newPairs + 4 * (first + 256 * second);
    const count = f64(load<i32>(at));
    if (count === 0) continue;
    store<i32>(at, 0);
    addAt<f64>(pairs, pair, count);
    addAt<f64>(histograms, second, count);
    addAt<f64>(histograms, 256 + ((second - first) & 255), count);
    addAt<f64>(histograms, 512 + ((pair >> 4) & 255), count);
    products += count * f64(first * second);
  }
  return products;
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
