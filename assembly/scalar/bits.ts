import { bitsFrom } from './access';

/** `length` is a multiple of 8. */
export function differingBits(bytes: usize, others: usize, length: usize): i32 {
  let count: u64 = 0;
  for (let at: usize = 0; at < length; at += 8)
    count += popcnt(load<u64>(bytes + at) ^ load<u64>(others + at));
  return i32(count);
}

/** A row holds one bit of each of 128 blocks. */
const ROW_BYTES: usize = 16;

/** Transposes the 64 words that begin at `tile` and lie a row apart. */
function transposeTile(tile: usize): void {
  let mask: u64 = 0xffffffff;
  for (let half: usize = 32; half > 0; half >>= 1) {
    for (let row: usize = 0; row < 64; row = (row + half + 1) & ~half) {
      const upper = tile + ROW_BYTES * row;
      const lower = upper + ROW_BYTES * half;
      const differing = (load<u64>(upper) ^ (load<u64>(lower) >> half)) & mask;
      store<u64>(upper, load<u64>(upper) ^ differing);
      store<u64>(lower, load<u64>(lower) ^ (differing << half));
    }
    mask ^= mask << (half >> 1);
  }
}

/** Turns 128 blocks of `block` bits into rows. Bit i of row j is bit j of block i. */
export function transposeBlocks(bytes: usize, block: usize, rows: usize): void {
  for (let bit: usize = 0; bit < block; bit += 64) {
    for (let first: usize = 0; first < 128; first += 64) {
      const tile = rows + ROW_BYTES * bit + first / 8;
      for (let lane: usize = 0; lane < 64; lane++) {
        const bits = inline.always(bitsFrom(bytes, (first + lane) * block + bit));
        store<u64>(tile + ROW_BYTES * (63 - lane), bits);
      }
      transposeTile(tile);
    }
  }
}

/** Turns the rows of a signed counter's bits, lowest first, into a number for each of the 128 blocks. */
export function readCounters(rows: usize, bits: i32, numbers: usize): void {
  for (let lane: usize = 0; lane < 128; lane++) {
    let value = 0;
    for (let bit = 0; bit < bits; bit++)
      value |= ((i32(load<u8>(rows + ROW_BYTES * bit + (lane >> 3))) >> i32(lane & 7)) & 1) << bit;
    store<i32>(numbers + 4 * lane, (value << (32 - bits)) >> (32 - bits));
  }
}

function coordinateAt(at: usize): u64 {
  return (u32(load<u8>(at)) << 16) | (u32(load<u8>(at, 1)) << 8) | load<u8>(at, 2);
}

/** Counts the points of two 24-bit coordinates that lie within a quarter circle. */
export function countInCircle(bytes: usize, points: usize): i32 {
  const radius: u64 = 0xffffff;
  let count = 0;
  for (let at = bytes; at < bytes + 6 * points; at += 6) {
    const x = coordinateAt(at);
    const y = coordinateAt(at + 3);
    count += i32(x * x + y * y <= radius * radius);
  }
  return count;
}
