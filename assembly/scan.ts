import { DATA } from './memory';

// The passes over a reply that the health tests need. src/entropy/health/scan.ts defines each.

const COUNTS: usize = memory.data(4 * 256 * 2, 16);
const PLACES: usize = memory.data(2 << 15, 16);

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

export function sumOfSquaredCounts(length: i32): f64 {
  // Four tables, so that an increment seldom waits for the one before.
  memory.fill(COUNTS, 0, 4 * 256 * 2);
  let at = 0;
  for (; at + 4 <= length; at += 4) {
    const a = 2 * <u32>load<u8>(at, DATA),
      b = 2 * <u32>load<u8>(at, DATA + 1);
    const c = 2 * <u32>load<u8>(at, DATA + 2),
      d = 2 * <u32>load<u8>(at, DATA + 3);
    store<u16>(a, load<u16>(a, COUNTS) + 1, COUNTS);
    store<u16>(b, load<u16>(b, COUNTS + 512) + 1, COUNTS + 512);
    store<u16>(c, load<u16>(c, COUNTS + 1024) + 1, COUNTS + 1024);
    store<u16>(d, load<u16>(d, COUNTS + 1536) + 1, COUNTS + 1536);
  }
  for (; at < length; at++) {
    const bin = 2 * <u32>load<u8>(at, DATA);
    store<u16>(bin, load<u16>(bin, COUNTS) + 1, COUNTS);
  }
  let sum: u64 = 0;
  for (let bin = COUNTS; bin < COUNTS + 512; bin += 2) {
    const total =
      <u64>load<u16>(bin) + load<u16>(bin, 512) + load<u16>(bin, 1024) + load<u16>(bin, 1536);
    sum += total * total;
  }
  return <f64>sum;
}

function slotOf(word: u32): usize {
  return 2 * ((word * 0x9e3779b1) >> 17);
}

function matchLength(earlier: i32, later: i32, length: i32): i32 {
  let ahead = 0;
  while (
    later + ahead < length &&
    load<u8>(earlier + ahead, DATA) === load<u8>(later + ahead, DATA)
  )
    ahead++;
  let behind = 0;
  while (
    behind < earlier &&
    load<u8>(earlier - behind - 1, DATA) === load<u8>(later - behind - 1, DATA)
  )
    behind++;
  return ahead + behind;
}

export function repeatDistance(length: i32, shortest: i32): i32 {
  let noted = 0;
  for (let place = 7; place + 4 <= length; place += 7) {
    if (noted < place) {
      store<u16>(slotOf(load<u32>(noted, DATA)), noted, PLACES);
      noted += 8;
    }
    const word = load<u32>(place, DATA);
    const earlier = <i32>load<u16>(slotOf(word), PLACES);
    if (load<u32>(earlier, DATA) !== word || earlier >= place) continue;
    if (matchLength(earlier, place, length) >= shortest) return place - earlier;
  }
  return 0;
}
