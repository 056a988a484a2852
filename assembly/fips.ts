import { DATA } from './memory';

// Counts what the FIPS 140-2 tests need in one block. src/analysis/fips-tally.ts defines the result.

const BLOCK = 2500;
const VALUES: usize = memory.data(4 * 256, 16);
const TALLY: usize = DATA + 4096;

/** The places where `length` ones in a row end. */
function longer(shorter: u64, word: u64, before: u64, length: u64): u64 {
  return shorter & ((word >> (length - 1)) | (before << (65 - length)));
}

/** Counts the runs of ones, or with `flip` of zeros, and tells whether one has 26 bits. */
function countRuns(flip: u64, to: usize): bool {
  let before: u64 = 0;
  let long: u64 = 0;
  let ends1: u64 = 0, ends2: u64 = 0, ends3: u64 = 0, ends4: u64 = 0, ends5: u64 = 0, ends6: u64 = 0, ends7: u64 = 0; // prettier-ignore
  for (let at = 0; at < BLOCK; at += 8) {
    let word = bswap(load<u64>(at, DATA)) ^ flip;
    if (at + 8 > BLOCK) word &= 0xffffffff00000000;
    let mask = word;
    ends1 += popcnt(mask);
    ends2 += popcnt((mask = longer(mask, word, before, 2)));
    ends3 += popcnt((mask = longer(mask, word, before, 3)));
    ends4 += popcnt((mask = longer(mask, word, before, 4)));
    ends5 += popcnt((mask = longer(mask, word, before, 5)));
    ends6 += popcnt((mask = longer(mask, word, before, 6)));
    ends7 += popcnt((mask = longer(mask, word, before, 7)));
    mask &= mask >> 7;
    mask &= mask >> 12;
    long |= mask | u64(ctz(~before) + clz(~word) >= 26);
    before = word;
  }
  // A run of n bits has n − k + 1 places where k ones end.
  store<i32>(to, i32(ends1 - 2 * ends2 + ends3));
  store<i32>(to, i32(ends2 - 2 * ends3 + ends4), 4);
  store<i32>(to, i32(ends3 - 2 * ends4 + ends5), 8);
  store<i32>(to, i32(ends4 - 2 * ends5 + ends6), 12);
  store<i32>(to, i32(ends5 - 2 * ends6 + ends7), 16);
  store<i32>(to, i32(ends6 - ends7), 20);
  return long !== 0;
}

export function fipsTally(): void {
  memory.fill(VALUES, 0, 4 * 256);
  for (let at = 0; at < BLOCK; at++) {
    const slot = (<usize>load<u8>(at, DATA)) << 2;
    store<i32>(slot, load<i32>(slot, VALUES) + 1, VALUES);
  }
  for (let nibble = 0; nibble < 16; nibble++) {
    let count = 0;
    for (let other = 0; other < 16; other++)
      count +=
        load<i32>(64 * nibble + 4 * other, VALUES) + load<i32>(64 * other + 4 * nibble, VALUES);
    store<i32>(TALLY + 4 * nibble, count);
  }
  const hasLongZeros = countRuns(~(<u64>0), TALLY + 4 * 16);
  const hasLongOnes = countRuns(0, TALLY + 4 * 22);
  store<i32>(TALLY + 4 * 28, i32(hasLongZeros || hasLongOnes));
}
