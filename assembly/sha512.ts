import { DATA } from './memory';
import { INITIAL_HASH, ROUND_CONSTANTS } from './sha2-constants';

const SCHEDULE: usize = memory.data(80 * 8, 16);

/** The `sha512` conditioner, in place (FIPS 180-4 §6.4.2). SIMD would not pay: it has two lanes, and no rotate. */
export function sha512(blocks: usize): void {
  memory.fill(SCHEDULE + 64, 0, 64);
  store<u64>(SCHEDULE, (<u64>1) << 63, 8 * 8);
  store<u64>(SCHEDULE, 64 * 8, 15 * 8);
  for (let block = DATA; block < DATA + 64 * blocks; block += 64) {
    for (let at: usize = 0; at < 64; at += 16) v128.store(SCHEDULE + at, v128.load(block + at));
    for (let at = SCHEDULE; at < SCHEDULE + 64 * 8; at += 8) {
      const early = load<u64>(at, 8);
      const late = load<u64>(at, 14 * 8);
      const sigma0 = rotr(early, 1) ^ rotr(early, 8) ^ (early >> 7);
      const sigma1 = rotr(late, 19) ^ rotr(late, 61) ^ (late >> 6);
      store<u64>(at, load<u64>(at) + load<u64>(at, 9 * 8) + sigma0 + sigma1, 16 * 8);
    }
    let a = initial(0),
      b = initial(1),
      c = initial(2),
      d = initial(3);
    let e = initial(4),
      f = initial(5),
      g = initial(6),
      h = initial(7);
    for (let at: usize = 0; at < 80 * 8; at += 8) {
      const given = h + load<u64>(at, ROUND_CONSTANTS) + load<u64>(at, SCHEDULE);
      const t1 = given + (g ^ (e & (f ^ g))) + (rotr(e, 14) ^ rotr(e, 18) ^ rotr(e, 41));
      const t2 = (b ^ ((a ^ b) & (b ^ c))) + (rotr(a, 28) ^ rotr(a, 34) ^ rotr(a, 39));
      h = g;
      g = f;
      f = e;
      e = d + t1;
      d = c;
      c = b;
      b = a;
      a = t1 + t2;
    }
    finish(block, 0, a);
    finish(block, 1, b);
    finish(block, 2, c);
    finish(block, 3, d);
    finish(block, 4, e);
    finish(block, 5, f);
    finish(block, 6, g);
    finish(block, 7, h);
  }
}

export function wipeSha512(): void {
  memory.fill(SCHEDULE, 0, 80 * 8);
}

function initial(word: usize): u64 {
  return load<u64>(INITIAL_HASH + 8 * word);
}

function finish(block: usize, word: usize, value: u64): void {
  store<u64>(block + 8 * word, initial(word) + value);
}
