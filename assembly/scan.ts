import { DATA, preload } from './memory';

// The passes over a reply that the health tests need. src/entropy/health/scan.ts defines each.

const PLACES: usize = memory.data(2 << 15, 16);
const LAST_PLACES: usize = memory.data(2 << 15, 16);

export function hasRunOfFive(length: i32): bool {
  let found = i8x16.splat(0);
  let at = DATA;
  const end = DATA + length;
  for (; at + 20 <= end; at += 16) {
    const x = v128.load(at);
    const near = v128.or(v128.xor(x, v128.load(at, 1)), v128.xor(x, v128.load(at, 2)));
    const far = v128.or(v128.xor(x, v128.load(at, 3)), v128.xor(x, v128.load(at, 4)));
    found = v128.or(found, i8x16.eq(v128.or(near, far), i8x16.splat(0)));
  }
  for (; at + 5 <= end; at++) if (load<u32>(at) === load<u32>(at, 1)) return true;
  return v128.any_true(found);
}

export function count(value: u8, start: i32, end: i32): i32 {
  let total = 0;
  for (let at = start; at < end; at += 16) {
    const hits = i8x16.bitmask(i8x16.eq(v128.load(at, DATA), i8x16.splat(value)));
    total += popcnt(end - at < 16 ? hits & ((1 << (end - at)) - 1) : hits);
  }
  return total;
}

export function stepsKept(length: i32, lag: i32, stride: i32): i32 {
  let hits = 0;
  for (let at = 0; at + 2 * lag < length; at += stride) {
    const guess = <u8>(2 * load<u8>(at + lag, DATA) - load<u8>(at, DATA));
    hits += i32(guess === load<u8>(at + 2 * lag, DATA));
  }
  return hits;
}

/** The running totals of the last 256 steps, with a lane for each lag. The longest window has 160. */
const TOTALS: usize = memory.data(256 * 16, 16);

function onALine(at: usize, lag: usize, shifted: v128, width: v128): i32 {
  const last = v128.load(at - lag);
  const bend = i8x16.add(i8x16.sub(i8x16.sub(shifted, last), last), v128.load(at - 2 * lag));
  return popcnt(i8x16.bitmask(i8x16.le_u(bend, width)));
}

export function mostOnALine(length: i32, from: i32, window: i32, tolerance: u8): i32 {
  const shift = i8x16.splat(tolerance);
  const width = i8x16.splat(2 * tolerance);
  const stepsAWindow = window >> 4;
  let totals = i32x4.splat(0);
  let most = totals;
  memory.fill(TOTALS, 0, 256 * 16);
  for (let at = DATA + from, step = 0; at < DATA + length; at += 16, step++) {
    const shifted = i8x16.add(v128.load(at), shift);
    let hits = i32x4.splat(inline.always(onALine(at, 1, shifted, width)));
    hits = i32x4.replace_lane(hits, 1, inline.always(onALine(at, 2, shifted, width)));
    hits = i32x4.replace_lane(hits, 2, inline.always(onALine(at, 3, shifted, width)));
    hits = i32x4.replace_lane(hits, 3, inline.always(onALine(at, 4, shifted, width)));
    totals = i32x4.add(totals, hits);
    v128.store((step & 255) << 4, totals, TOTALS);
    const earlier = v128.load(((step - stepsAWindow) & 255) << 4, TOTALS);
    most = i32x4.max_s(most, i32x4.sub(totals, earlier));
  }
  const ofNear = max(i32x4.extract_lane(most, 0), i32x4.extract_lane(most, 1));
  return max(ofNear, max(i32x4.extract_lane(most, 2), i32x4.extract_lane(most, 3)));
}

export function findPair(first: u8, secondBelow: u8, start: i32, end: i32): i32 {
  for (let at = start; at < end; at += 16) {
    const firsts = i8x16.eq(v128.load(at, DATA), i8x16.splat(first));
    const seconds = i8x16.lt_u(v128.load(at, DATA + 1), i8x16.splat(secondBelow));
    const found = i8x16.bitmask(v128.and(firsts, seconds));
    if (found !== 0) return min(at + ctz(found), end);
  }
  return end;
}

function slotOf(word: u32): usize {
  return 2 * ((word * 0x9e3779b1) >> 17);
}

function matchLength(earlier: usize, later: usize, end: usize): i32 {
  let ahead = 0;
  while (later + ahead < end && load<u8>(earlier + ahead) === load<u8>(later + ahead)) ahead++;
  let behind = 1;
  while (later - behind >= DATA && load<u8>(earlier - behind) === load<u8>(later - behind))
    behind++;
  return ahead + behind - 1;
}

export function repeatDistance(length: i32, shortest: i32): i32 {
  preload(PLACES, 2 << 15);
  let noted = 0;
  for (let place = 7; place + 4 <= length; place += 7) {
    if (noted < place) {
      store<u16>(slotOf(load<u32>(noted, DATA)), noted, PLACES);
      noted += 8;
    }
    const word = load<u32>(place, DATA);
    const earlier = <i32>load<u16>(slotOf(word), PLACES);
    if (load<u32>(earlier, DATA) !== word || earlier >= place) continue;
    if (matchLength(DATA + earlier, DATA + place, DATA + length) >= shortest)
      return place - earlier;
  }
  return 0;
}

export function repeatsLast(length: i32, lastLength: i32, shortest: i32): bool {
  preload(LAST_PLACES, 2 << 15);
  const last = DATA - lastLength;
  const end = DATA + length;
  let found = false;
  for (let place = 0; place + 4 <= length; place += 15) {
    const word = load<u32>(place, DATA);
    const moved = <i32>load<u16>(slotOf(word), LAST_PLACES);
    if (load<u32>(last + place) === word && place + 4 <= lastLength) {
      if (matchLength(last + place, DATA + place, end) >= shortest) found = true;
    }
    if (load<u32>(last + moved) === word && moved + 4 <= lastLength) {
      if (matchLength(last + moved, DATA + place, end) >= shortest) found = true;
    }
    if (found) break;
  }
  for (let place = 0; place + 4 <= length; place += 16) {
    store<u16>(slotOf(load<u32>(place, DATA)), place, LAST_PLACES);
  }
  return found;
}
