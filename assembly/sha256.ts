import { DATA } from './memory';
import { INITIAL_HASH, ROUND_CONSTANTS } from './sha2-constants';

// Four messages at once: each vector holds the same word of all four.
const SCHEDULE: usize = memory.data(64 * 16, 16);
const STATE: usize = memory.data(8 * 16, 16);
// Each round's a and e, which are the b to d and f to h of later rounds. Eight variables would not fit
// in the registers, and the compiler spills the very ones that the next round waits for.
const PAST_A: usize = memory.data(68 * 16, 16);
const PAST_E: usize = memory.data(68 * 16, 16);
const PADDED: usize = memory.data(4 * 64, 16);

function rotate(x: v128, bits: i32): v128 {
  return v128.or(i32x4.shr_u(x, bits), i32x4.shl(x, 32 - bits));
}

function xor3(x: v128, y: v128, z: v128): v128 {
  return v128.xor(v128.xor(x, y), z);
}

function add3(x: v128, y: v128, z: v128): v128 {
  return i32x4.add(i32x4.add(x, y), z);
}

function reset(): void {
  for (let word: usize = 0; word < 8; word++) {
    v128.store(STATE + 16 * word, v128.load32_splat(INITIAL_HASH + 8 * word, 4));
  }
}

function extendSchedule(at: usize): void {
  const early = v128.load(at, SCHEDULE + 16);
  const late = v128.load(at, SCHEDULE + 14 * 16);
  const sigma0 = xor3(rotate(early, 7), rotate(early, 18), i32x4.shr_u(early, 3));
  const sigma1 = xor3(rotate(late, 17), rotate(late, 19), i32x4.shr_u(late, 10));
  const rest = add3(v128.load(at, SCHEDULE), v128.load(at, SCHEDULE + 9 * 16), sigma0);
  v128.store(at, i32x4.add(rest, sigma1), SCHEDULE + 16 * 16);
}

/** FIPS 180-4 §6.2.2, on the sixteen words at the start of SCHEDULE. */
function compress(): void {
  for (let word: usize = 0; word < 4; word++) {
    v128.store(PAST_A + 16 * (3 - word), v128.load(STATE + 16 * word));
    v128.store(PAST_E + 16 * (3 - word), v128.load(STATE + 16 * word, 64));
  }
  let a = v128.load(STATE, 0),
    b = v128.load(STATE, 16),
    e = v128.load(STATE, 64),
    f = v128.load(STATE, 80);
  for (let at: usize = 0; at < 64 * 16; at += 16) {
    const constant = v128.load32_splat(at / 2, ROUND_CONSTANTS + 4);
    const given = add3(v128.load(at, PAST_E), constant, v128.load(at, SCHEDULE));
    const g = v128.load(at, PAST_E + 16);
    const choice = v128.xor(g, v128.and(e, v128.xor(f, g)));
    const t1 = add3(given, choice, xor3(rotate(e, 6), rotate(e, 11), rotate(e, 25)));
    f = e;
    e = i32x4.add(v128.load(at, PAST_A), t1);
    v128.store(at, e, PAST_E + 64);
    const c = v128.load(at, PAST_A + 16);
    const majority = v128.xor(b, v128.and(v128.xor(a, b), v128.xor(b, c)));
    const t2 = i32x4.add(majority, xor3(rotate(a, 2), rotate(a, 13), rotate(a, 22)));
    b = a;
    a = i32x4.add(t1, t2);
    v128.store(at, a, PAST_A + 64);
    // Done inside the rounds, so that the processor can overlap it with their latency.
    if (at < 48 * 16) extendSchedule(at);
  }
  for (let word: usize = 0; word < 4; word++) {
    accumulate(word, v128.load(PAST_A + 16 * (67 - word)));
    accumulate(word + 4, v128.load(PAST_E + 16 * (67 - word)));
  }
}

function accumulate(word: usize, value: v128): void {
  v128.store(STATE + 16 * word, i32x4.add(v128.load(STATE + 16 * word), value));
}

/** Four rows of four words become four columns. */
function transpose(from: usize, fromStride: usize, to: usize, toStride: usize): void {
  const r0 = v128.load(from),
    r1 = v128.load(from + fromStride);
  const r2 = v128.load(from + 2 * fromStride),
    r3 = v128.load(from + 3 * fromStride);
  const low01 = i32x4.shuffle(r0, r1, 0, 4, 1, 5),
    low23 = i32x4.shuffle(r2, r3, 0, 4, 1, 5);
  const high01 = i32x4.shuffle(r0, r1, 2, 6, 3, 7),
    high23 = i32x4.shuffle(r2, r3, 2, 6, 3, 7);
  v128.store(to, i64x2.shuffle(low01, low23, 0, 2));
  v128.store(to + toStride, i64x2.shuffle(low01, low23, 1, 3));
  v128.store(to + 2 * toStride, i64x2.shuffle(high01, high23, 0, 2));
  v128.store(to + 3 * toStride, i64x2.shuffle(high01, high23, 1, 3));
}

function storeDigests(to: usize): void {
  transpose(STATE, 16, to, 32);
  transpose(STATE + 64, 16, to + 16, 32);
}

function swapBytes(from: usize, vectors: usize): void {
  for (let at = from; at < from + 16 * vectors; at += 16) {
    const x = v128.load(at);
    v128.store(at, i8x16.shuffle(x, x, 3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12));
  }
}

/** The `sha256` conditioner, in place. Its words are little-endian, as WebAssembly's are, so none is swapped. */
export function sha256Counted(blocks: usize, counter: u32): void {
  for (let block: usize = 0; block < blocks; block += 4) {
    const at = DATA + 32 * block;
    transpose(at, 32, SCHEDULE, 16);
    transpose(at + 16, 32, SCHEDULE + 64, 16);
    v128.store(SCHEDULE, i32x4.add(i32x4.splat(counter + <u32>block), i32x4(0, 1, 2, 3)), 8 * 16);
    v128.store(SCHEDULE, i32x4.splat(0x80000000), 9 * 16);
    for (let word: usize = 10; word < 15; word++) v128.store(SCHEDULE + 16 * word, i32x4.splat(0));
    v128.store(SCHEDULE, i32x4.splat(36 * 8), 15 * 16);
    reset();
    compress();
    storeDigests(at);
  }
}

/** Plain SHA-256 of messages that start `stride` bytes apart, at least 32. The digests are packed from the start. */
export function sha256Each(messages: usize, length: i32, stride: usize): void {
  const paddedLength = (length + 9 + 63) & ~63;
  for (let first: usize = 0; first < messages; first += 4) {
    reset();
    for (let offset = 0; offset < paddedLength; offset += 64) {
      const left = length - offset;
      memory.fill(PADDED, 0, 4 * 64);
      for (let lane: usize = 0; lane < 4; lane++) {
        const block = PADDED + 64 * lane;
        if (left > 0) memory.copy(block, DATA + (first + lane) * stride + offset, min(left, 64));
        if (left >= 0 && left < 64) store<u8>(block + left, 0x80);
        if (offset + 64 === paddedLength) store<u32>(block, bswap<u32>(8 * length), 60);
      }
      for (let part: usize = 0; part < 4; part++)
        transpose(PADDED + 16 * part, 64, SCHEDULE + 64 * part, 16);
      swapBytes(SCHEDULE, 16);
      compress();
    }
    swapBytes(STATE, 8);
    storeDigests(DATA + 32 * first);
  }
}

export function wipeSha256(): void {
  memory.fill(SCHEDULE, 0, 64 * 16);
  memory.fill(STATE, 0, 8 * 16);
  memory.fill(PAST_A, 0, 68 * 16);
  memory.fill(PAST_E, 0, 68 * 16);
  memory.fill(PADDED, 0, 4 * 64);
}
