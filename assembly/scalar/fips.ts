import { addAt, bitsAt, bitsFrom } from './access';

// Counts what the FIPS 140-2 tests need in one block. src/analysis/fips.ts gives the result's layout.

/** It is one more than a multiple of 7. */
const BLOCK: usize = 2500;
const LONG_RUN: usize = 26;
const RUNS_AT: usize = 4 * 16;
const LONG_RUN_AT: usize = 4 * 28;
const VALUES_AT: usize = 4 * 32;

// A table gives the runs that end at a byte's bits, by that byte and the six bits before it. An entry
// has a field for each length of zeros and of ones, and a last field that flags 14 equal bits.
const KEYS: u32 = 1 << 14;
const FIELD_BITS: u64 = 5;
const FLAG_FIELD: u64 = 12;
// eslint-disable-next-line no-loss-of-precision -- a 64-bit integer, not a double
const EVEN_FIELDS: u64 = 0x007c1f07c1f07c1f;
/** A field holds the runs of seven bytes, and a field of twice the width those of this many. */
const STRETCH: usize = 7 * 36;

export function fillRunTable(table: usize): void {
  for (let key: u32 = 0; key < KEYS; key++) {
    const edges = (key ^ (key >> 1)) & (KEYS / 2 - 1);
    let fields = u64(edges === 0) << (FIELD_BITS * FLAG_FIELD);
    for (let last: u32 = 1; last <= 8; last++) {
      const field = 6 * ((key >> last) & 1) + ctz((edges >> last) | 32);
      fields += u64((edges >> (last - 1)) & 1) << (FIELD_BITS * field);
    }
    store<u64>(table + 8 * key, fields);
  }
}

function runsAt(table: usize, bits: u64): u64 {
  return load<u64>(table + 8 * (u32(bits) & (KEYS - 1)));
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

function countRuns(block: usize, start: usize, table: usize, tally: usize): void {
  let even: u64 = 0;
  let odd: u64 = 0;
  for (let at = start; at < min(BLOCK, start + STRETCH); at += 7) {
    const word = bitsAt(block + at - 1);
    let fields = runsAt(table, word) + runsAt(table, word >> 8) + runsAt(table, word >> 16);
    fields += runsAt(table, word >> 24) + runsAt(table, word >> 32);
    fields += runsAt(table, word >> 40) + runsAt(table, word >> 48);
    even += fields & EVEN_FIELDS;
    odd += (fields >> FIELD_BITS) & EVEN_FIELDS;
    const isFlagged = fields >> (FIELD_BITS * FLAG_FIELD) !== 0;
    if (isFlagged && hasLongRun(block, at)) store<i32>(tally, 1, LONG_RUN_AT);
  }
  for (let field: usize = 0; field < 12; field += 2) {
    addAt<i32>(tally + RUNS_AT, field, i32(even >> (FIELD_BITS * field)) & 1023);
    addAt<i32>(tally + RUNS_AT, field + 1, i32(odd >> (FIELD_BITS * field)) & 1023);
  }
}

/** Ends the block's first and last runs with the opposite bits. The padding before it counts as a run. */
function pad(block: usize, tally: usize): void {
  const before = (load<u8>(block) >> 7) ^ 1;
  const after = (load<u8>(block + BLOCK - 1) & 1) ^ 1;
  store<u8>(block - 1, 255 * before);
  store<u64>(block + BLOCK, -u64(after));
  addAt<i32>(tally + RUNS_AT, 6 * before + 5, -1);
}

/** The tally must be all zeros. After its result it has room to count the 256 values. */
export function fipsTally(block: usize, table: usize, tally: usize): void {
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
  pad(block, tally);
  for (let start: usize = 0; start < BLOCK; start += STRETCH) countRuns(block, start, table, tally);
}

/** Checks whether a 32-bit word of the block equals the one before. `last` comes before the first. */
export function hasWordTwice(block: usize, last: i32): bool {
  for (let at = block; at < block + BLOCK; at += 4) {
    if (load<i32>(at) === last) return true;
    last = load<i32>(at);
  }
  return false;
}
