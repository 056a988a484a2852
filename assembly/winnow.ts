import { CAPACITY, DATA } from './memory';

// src/analysis/numerics/winnow.ts defines the result, which lies before DATA.

const PLACES: usize = DATA - CAPACITY;
const KEYS: usize = PLACES + 32768;
const PLACE_BITS = 12;
const PLACE = (1 << PLACE_BITS) - 1;

/** Makes each key the lower of itself and the one `gap` places on. */
function widen(count: usize, gap: usize): void {
  for (let at = KEYS; at < KEYS + 4 * count; at += 16)
    v128.store(at, i32x4.min_s(v128.load(at), v128.load(at + 4 * gap)));
}

/** Returns the number of anchors in `windows` windows of 25 places. */
export function winnow(windows: usize): i32 {
  const count = windows + 24;
  const wordBits = i32x4.splat(~PLACE);
  let places = i32x4(0, 1, 2, 3);
  for (let at: usize = 0; at < count; at += 4) {
    const bytes = v128.load(at, DATA);
    const words = i8x16.shuffle(bytes, bytes, 0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6);
    v128.store(KEYS + 4 * at, v128.or(v128.and(words, wordBits), places));
    places = i32x4.add(places, i32x4.splat(4));
  }
  for (let gap: usize = 1; gap <= 8; gap *= 2) widen(count, gap);
  widen(count, 9);
  let out = PLACES;
  let last = -1;
  for (let window: usize = 0; window < windows; window++) {
    const place = load<i32>(KEYS + 4 * window) & PLACE;
    store<i32>(out, place);
    store<i32>(out, window, 4);
    out += usize(place !== last) << 3;
    last = place;
  }
  return i32((out - PLACES) >> 3);
}
