import { CAPACITY, DATA } from './memory';

// src/analysis/numerics/bit-counts.ts defines these results. The second operand, or the result,
// lies before DATA.

const BEFORE: usize = DATA - CAPACITY;
/** A nibble can count this many rows, and a byte 17 times as many. */
const NIBBLE_ROWS: usize = 15;
const BYTE_ROWS: usize = 17 * NIBBLE_ROWS;
const LANES: usize = memory.data(16, 16);

/** Adds each byte of `counts` to the total of one bit in 16 neighbouring columns. */
function addLanes(counts: v128, column: usize, bit: i32): void {
  v128.store(LANES, counts);
  for (let lane: usize = 0; lane < 16; lane++) {
    const total = BEFORE + 4 * (8 * (column + lane) + 7 - bit);
    store<i32>(total, load<i32>(total) + load<u8>(LANES + lane));
  }
}

/** Counts `bit` and the bit four above it, in 16 columns of up to `BYTE_ROWS` rows. */
function countPair(at: usize, end: usize, rowBytes: usize, column: usize, bit: i32): void {
  const lowBits = i8x16.splat(0x11);
  const lowNibble = i8x16.splat(0x0f);
  let low = i8x16.splat(0);
  let high = i8x16.splat(0);
  while (at < end) {
    let nibbles = i8x16.splat(0);
    for (const stop = min(end, at + NIBBLE_ROWS * rowBytes); at < stop; at += rowBytes)
      nibbles = i8x16.add(nibbles, v128.and(i32x4.shr_u(v128.load(at, DATA), bit), lowBits));
    low = i8x16.add(low, v128.and(nibbles, lowNibble));
    high = i8x16.add(high, v128.and(i32x4.shr_u(nibbles, 4), lowNibble));
  }
  addLanes(low, column, bit);
  addLanes(high, column, bit + 4);
}

export function onesByPlace(length: usize, rowBytes: usize): void {
  memory.fill(DATA + length, 0, 16);
  memory.fill(BEFORE, 0, 32 * (rowBytes + 16));
  const step = BYTE_ROWS * rowBytes;
  for (let column: usize = 0; column < rowBytes; column += 16) {
    for (let at = column; at < length; at += step) {
      for (let bit = 0; bit < 4; bit++)
        countPair(at, min(length, at + step), rowBytes, column, bit);
    }
  }
}

export function differingBits(length: usize): i32 {
  let count: u64 = 0;
  for (let at: usize = 0; at < length; at += 8)
    count += popcnt(load<u64>(at, DATA) ^ load<u64>(at, BEFORE));
  return i32(count);
}
