// src/analysis/numerics/bit-counts.ts defines the result.

/** A nibble can count this many rows, and a byte 17 times as many. */
const NIBBLE_ROWS: usize = 15;
const BYTE_ROWS: usize = 17 * NIBBLE_ROWS;

function addWords(at: usize, counts: v128): void {
  v128.store(at, i32x4.add(v128.load(at), i32x4.extend_low_i16x8_u(counts)));
  v128.store(at, i32x4.add(v128.load(at, 16), i32x4.extend_high_i16x8_u(counts)), 16);
}

/** Adds each byte of `counts` to one of 16 totals. */
function addLanes(totals: usize, counts: v128): void {
  inline.always(addWords(totals, i16x8.extend_low_i8x16_u(counts)));
  inline.always(addWords(totals + 32, i16x8.extend_high_i8x16_u(counts)));
}

/** Counts the bits `bit`, the next, and those four above them, in 16 columns of up to `BYTE_ROWS` rows. */
function countFourBits(at: usize, end: usize, rowBytes: usize, totals: usize, bit: i32): void {
  const lowBits = i8x16.splat(0x11);
  const lowNibble = i8x16.splat(0x0f);
  let firstLow = i8x16.splat(0);
  let firstHigh = firstLow;
  let secondLow = firstLow;
  let secondHigh = firstLow;
  while (at < end) {
    let first = i8x16.splat(0);
    let second = first;
    for (const stop = min(end, at + NIBBLE_ROWS * rowBytes); at < stop; at += rowBytes) {
      const row = i32x4.shr_u(v128.load(at), bit);
      first = i8x16.add(first, v128.and(row, lowBits));
      second = i8x16.add(second, v128.and(i32x4.shr_u(row, 1), lowBits));
    }
    firstLow = i8x16.add(firstLow, v128.and(first, lowNibble));
    firstHigh = i8x16.add(firstHigh, v128.and(i32x4.shr_u(first, 4), lowNibble));
    secondLow = i8x16.add(secondLow, v128.and(second, lowNibble));
    secondHigh = i8x16.add(secondHigh, v128.and(i32x4.shr_u(second, 4), lowNibble));
  }
  inline.always(addLanes(totals + 64 * (7 - bit), firstLow));
  inline.always(addLanes(totals + 64 * (6 - bit), secondLow));
  inline.always(addLanes(totals + 64 * (3 - bit), firstHigh));
  inline.always(addLanes(totals + 64 * (2 - bit), secondHigh));
}

/** The totals must be zeros, and so must the 16 bytes after the last. */
export function onesByPlace(bytes: usize, length: usize, rowBytes: usize, totals: usize): void {
  const end = bytes + length;
  const step = BYTE_ROWS * rowBytes;
  for (let column: usize = 0; column < rowBytes; column += 16) {
    for (let at = bytes + column; at < end; at += step) {
      inline.always(countFourBits(at, min(end, at + step), rowBytes, totals + 32 * column, 0));
      inline.always(countFourBits(at, min(end, at + step), rowBytes, totals + 32 * column, 2));
    }
  }
}
