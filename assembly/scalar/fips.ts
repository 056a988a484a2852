import { addAt, bitsAt, bitsFrom } from './access';

// Counts what the FIPS 140-2 tests need in one block. src/analysis/fips.ts gives the result's layout.

/** It is one more than a multiple of 7. */
const BLOCK: usize = 2500;
const LONG_RUN: usize = 26;
const RUNS_AT: usize = 4 * 16;
const LONG_RUN_AT: usize = 4 * 28;
const VALUES_AT: usize = 4 * 32;

/** Counts the places of `starts`: all of them in the low half, and those of ones in the high half. */
function countStarts(starts: u64, word: u64): u64 {
  return popcnt(starts) | (popcnt(starts & word) << 32);
}

function putRuns(tally: usize, length: usize, counts: u64): void {
  const ofOnes = i32(counts >> 32);
  store<i32>(tally + 4 * (length - 1), i32(counts) - ofOnes, RUNS_AT);
  store<i32>(tally + 4 * (length - 1), ofOnes, RUNS_AT + 4 * 6);
}

/** Checks for 26 equal bits that start in the seven bytes from `at`, or up to 13 bits before them. */
function hasLongRun(block: usize, at: usize): bool {
  const last = min(at * 8 + 56, BLOCK * 8 - LONG_RUN + 1);
  for (let position = max<usize>(13, at * 8) - 13; position < last; position++) {
    const bits = i64(bitsFrom(block, position)) >> (64 - LONG_RUN);
    if (bits === 0 || bits === -1) return true;
  }
  return false;
}

/** Counts the places where 1 to 7 equal bits start, 56 places at a time, and works the runs out from those. */
function countRuns(block: usize, tally: usize): void {
  let of1: u64 = 0, of2: u64 = 0, of3: u64 = 0, of4: u64 = 0, of5: u64 = 0, of6: u64 = 0, of7: u64 = 0; // prettier-ignore
  for (let at: usize = 0; at < BLOCK; at += 7) {
    const word = bitsAt(block + at);
    // A bit of this is set where the next bit is the same.
    let same = ~(word ^ (word << 1));
    let starts = u64(-1) << 8;
    if (at === BLOCK - 1) {
      starts <<= 48;
      same &= starts << 1;
    }
    of1 += countStarts(starts, word);
    starts &= same;
    of2 += countStarts(starts, word);
    starts &= same << 1;
    of3 += countStarts(starts, word);
    starts &= same << 2;
    of4 += countStarts(starts, word);
    starts &= same << 3;
    of5 += countStarts(starts, word);
    starts &= same << 4;
    of6 += countStarts(starts, word);
    starts &= same << 5;
    of7 += countStarts(starts, word);
    // A long run has 20 such places in a row, so one word or the next has 10 of them.
    const hasTen = (starts & (starts << 6) & (starts << 9)) !== 0;
    if (hasTen && hasLongRun(block, at)) store<i32>(tally, 1, LONG_RUN_AT);
  }
  // A run of n bits has n − k + 1 places where k equal bits start.
  putRuns(tally, 1, of1 - 2 * of2 + of3);
  putRuns(tally, 2, of2 - 2 * of3 + of4);
  putRuns(tally, 3, of3 - 2 * of4 + of5);
  putRuns(tally, 4, of4 - 2 * of5 + of6);
  putRuns(tally, 5, of5 - 2 * of6 + of7);
  putRuns(tally, 6, of6 - of7);
}

/** The tally must be all zeros. After its result it has room to count the 256 values. */
export function fipsTally(block: usize, tally: usize): void {
  const values = tally + VALUES_AT;
  for (let at = block; at < block + BLOCK; at += 4) {
    addAt<i32>(values, load<u8>(at), 1);
    addAt<i32>(values, load<u8>(at, 1), 1);
    addAt<i32>(values, load<u8>(at, 2), 1);
    addAt<i32>(values, load<u8>(at, 3), 1);
  }
  for (let nibble: usize = 0; nibble < 16; nibble++) {
    let count = 0;
    for (let other: usize = 0; other < 16; other++)
      count +=
        load<i32>(values + 64 * nibble + 4 * other) + load<i32>(values + 64 * other + 4 * nibble);
    store<i32>(tally + 4 * nibble, count);
  }
  countRuns(block, tally);
}

/** Checks whether a 32-bit word of the block equals the one before. `last` comes before the first. */
export function hasWordTwice(block: usize, last: i32): bool {
  for (let at = block; at < block + BLOCK; at += 4) {
    if (load<i32>(at) === last) return true;
    last = load<i32>(at);
  }
  return false;
}
