import { DATA } from './memory';

/* eslint-disable-next-line no-loss-of-precision -- a 64-bit integer, not a double */
const MULTIPLIER: u64 = 2685821657736338717;

/** The `xorshift64` conditioner, in place. */
export function xorshift64(blocks: usize): void {
  for (let at = DATA; at < DATA + 8 * blocks; at += 8) {
    let word = load<u64>(at);
    word ^= word >> 12;
    word ^= word << 25;
    word ^= word >> 27;
    store<u64>(at, word * MULTIPLIER);
  }
}
