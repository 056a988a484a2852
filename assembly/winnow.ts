// src/analysis/numerics/winnow.ts defines the result.

const PLACE = 0xfff;

/** Makes each key the lowest of itself and the next four that lie `gap` bytes apart. */
function widen(keys: usize, count: usize, gap: usize): void {
  for (let at = keys; at < keys + 4 * count; at += 16) {
    const near = i32x4.min_s(v128.load(at), v128.load(at + gap));
    const far = i32x4.min_s(v128.load(at + 2 * gap), v128.load(at + 3 * gap));
    v128.store(at, i32x4.min_s(i32x4.min_s(near, far), v128.load(at + 4 * gap)));
  }
}

/** Sets a lane where one of four keys equals the key before it. */
function areKept(at: usize): v128 {
  return i32x4.eq(v128.load(at), v128.load(at - 4));
}

/** Sets a bit for each of 16 keys that equals the key before it. */
function keptOf(at: usize): u64 {
  const low = i16x8.narrow_i32x4_s(areKept(at), areKept(at + 16));
  const high = i16x8.narrow_i32x4_s(areKept(at + 32), areKept(at + 48));
  return i8x16.bitmask(i8x16.narrow_i16x8_s(low, high));
}

/** Returns the number of anchors in `windows` windows of 25 places. `keys` has room for 64 more than those. */
export function winnow(bytes: usize, windows: usize, keys: usize, anchors: usize): usize {
  const wordBits = i32x4.splat(~PLACE);
  const four = i32x4.splat(4);
  const spread = i8x16(0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6);
  let places = i32x4(0, 1, 2, 3);
  for (let at: usize = 0; at < windows + 24; at += 4) {
    const words = i8x16.swizzle(v128.load(bytes + at), spread);
    v128.store(keys + 4 * at, v128.or(v128.and(words, wordBits), places));
    places = i32x4.add(places, four);
  }
  inline.always(widen(keys, windows + 20, 4));
  inline.always(widen(keys, windows, 20));
  let out = anchors;
  for (let first: usize = 0; first < windows; first += 64) {
    let kept: u64 = 0;
    for (let part: usize = 0; part < 64; part += 16)
      kept |= inline.always(keptOf(keys + 4 * (first + part))) << part;
    for (let changes = ~kept | u64(first === 0); changes !== 0; changes &= changes - 1) {
      const window = first + usize(ctz(changes));
      if (window >= windows) break;
      store<i32>(out, load<i32>(keys + 4 * window) & PLACE);
      store<usize>(out, window, 4);
      out += 8;
    }
  }
  return (out - anchors) / 8;
}
