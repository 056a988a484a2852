import type { Arena } from './arena.js';

// Winnowing: in each window of 25 places, the one with the lowest word is an anchor. Two copies of a
// window then have the same anchor, though only one place in 13 is one.

export const WINDOW = 25;
/** A word's low bits give way to its place, so that the first of equal words is the lowest. */
const PLACE = 0xfff;
export const MOST_WINDOWS = 4000;

type WinnowArena = Arena<{ keys: Int32Array; anchors: Int32Array }>;

/** The arrays that winnowing needs. */
export const WINNOW_LAYOUT = {
  keys: [Int32Array, MOST_WINDOWS + 64],
  anchors: [Int32Array, 4 * MOST_WINDOWS],
} as const;

/**
 * Returns pairs: an anchor's place, and the first window that has it. `bytes` lie in the arena, and go
 * on for three beyond the last window. The result is valid until the next call.
 */
export function anchorsOf(arena: WinnowArena, bytes: Uint8Array, windows: number): Int32Array {
  const { simd, keys, anchors } = arena;
  const count = simd
    ? simd.winnow(bytes.byteOffset, windows, keys.byteOffset, anchors.byteOffset)
    : plainWinnow(bytes, windows, anchors);
  return anchors.subarray(0, 2 * count);
}

function plainWinnow(bytes: Uint8Array, windows: number, anchors: Int32Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let count = 0;
  for (let window = 0; window < windows; window++) {
    let lowest = Infinity;
    for (let at = window; at < window + WINDOW; at++)
      lowest = Math.min(lowest, (view.getInt32(at, true) & ~PLACE) | at);
    if ((lowest & PLACE) === anchors[2 * count - 2]) continue;
    anchors.set([lowest & PLACE, window], 2 * count);
    count++;
  }
  return count;
}
