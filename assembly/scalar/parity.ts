import { preload } from '../memory';
import { addAt } from './access';

// src/analysis/findings/patterns/parity.ts explains the method.

const MASKS: u32 = 1 << 19;

/** The table is followed by a byte for each entry, which counts until it is full. Those fit the cache. */
const RECENT_AT: usize = 4 * MASKS;

function countWindow(table: usize, window: u32): void {
  const mask = (window >> 1) & (MASKS - 1);
  const count: i32 = load<i8>(table + mask, RECENT_AT) + 1 - 2 * i32(window & 1);
  store<i8>(table + mask, count, RECENT_AT);
  if (count !== i32(i8(count))) addAt<i32>(table, mask, count - i8(count));
}

/** For each window of 20 bits, adds 1 or −1 by its last bit to the entry of its earlier bits. */
export function countWindows(bytes: usize, length: usize, table: usize): void {
  preload(table + RECENT_AT, MASKS);
  for (let at = bytes; at + 4 <= bytes + length; at++) {
    const word = bswap(load<u32>(at));
    for (let shift = 0; shift < 8; shift += 4) {
      inline.always(countWindow(table, word >> shift));
      inline.always(countWindow(table, word >> (shift + 1)));
      inline.always(countWindow(table, word >> (shift + 2)));
      inline.always(countWindow(table, word >> (shift + 3)));
    }
  }
}

/** Adds the recent counts to the table. */
export function settleWindows(table: usize): void {
  for (let mask: u32 = 0; mask < MASKS; mask++)
    addAt<i32>(table, mask, load<i8>(table + mask, RECENT_AT));
}

/** One level of the Walsh transform, in place. `gap` is a power of two. */
export function walshPass(table: usize, gap: usize): void {
  const gapBytes = gap * 4;
  for (let at: usize = 0; at < 2 * MASKS; at += 4) {
    const low = table + at + (at & -gapBytes);
    const first = load<i32>(low);
    const second = load<i32>(low + gapBytes);
    store<i32>(low, first + second);
    store<i32>(low + gapBytes, first - second);
  }
}

/** Returns the first mask of two or more bits whose entry is furthest from 0. */
export function largestMask(table: usize): u32 {
  let best: u32 = 3;
  let largest = 0;
  for (let mask: u32 = 3; mask < MASKS; mask++) {
    const size = abs(load<i32>(table + 4 * mask));
    if (size <= largest || popcnt(mask) < 2) continue;
    largest = size;
    best = mask;
  }
  return best;
}
