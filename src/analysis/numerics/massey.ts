import { newArena, type Arena } from './arena.js';
import type { BitStream } from './bit-stream.js';

/** A row holds one bit of each of 128 blocks, in four words. */
export const LANES = 128;
const WORDS = 4;
/** A block has fewer bits than this. */
const ROWS = 512;
const COUNTER_BITS = 10;

/**
 * Berlekamp and Massey's algorithm, on many blocks side by side. It keeps no polynomials, only the
 * errors that the current one and the earlier one would make on the bits to come.
 */
export class Massey {
  readonly #call: Arena['call'];
  readonly #current: Int32Array;
  readonly #earlier: Int32Array;
  /** For each block, the bits seen minus twice the complexity: a signed number, one bit a row. */
  readonly #slack: Int32Array;
  readonly #tile = new Int32Array(32);

  constructor() {
    const rowsBytes = 4 * WORDS * ROWS;
    const { call, buffer, start } = newArena(3 * rowsBytes);
    const part = (at: number): Int32Array =>
      new Int32Array(buffer, start + at * rowsBytes, WORDS * ROWS);
    this.#call = call;
    this.#current = part(0);
    this.#earlier = part(1);
    this.#slack = part(2).subarray(0, WORDS * COUNTER_BITS);
  }

  /** Returns the linear complexities of up to `LANES` blocks of `block` bits, from block `first`. */
  complexities(stream: BitStream, block: number, first: number): Int32Array {
    const count = Math.min(LANES, Math.floor(stream.length / block) - first);
    const current = this.#current;
    const slack = this.#slack.fill(0);
    this.#load(stream, block, first, count);
    this.#earlier.set(current.subarray(0, WORDS * block), WORDS);
    const currentAt = current.byteOffset;
    const earlierAt = this.#earlier.byteOffset;
    const slackAt = slack.byteOffset;
    const call = this.#call;
    for (let step = 0; step < block; step++) {
      if (call) call.masseyStep(currentAt + 4 * WORDS * step, earlierAt, block - step, slackAt);
      else for (let word = 0; word < WORDS; word++) this.#step(word, WORDS * step, block);
    }
    const complexities = new Int32Array(count);
    for (let lane = 0; lane < count; lane++) {
      let value = 0;
      for (let bit = 0; bit < COUNTER_BITS; bit++)
        value |= ((slack[WORDS * bit + (lane >> 5)]! >>> (31 - (lane & 31))) & 1) << bit;
      complexities[lane] = (block - ((value << (32 - COUNTER_BITS)) >> (32 - COUNTER_BITS))) >> 1;
    }
    return complexities;
  }

  /** Takes one bit of the 32 blocks in `word`. */
  #step(word: number, start: number, block: number): void {
    const current = this.#current;
    const earlier = this.#earlier;
    const slack = this.#slack;
    const wrong = current[start + word]!;
    const swap = wrong & ~slack[slack.length - WORDS + word]!;
    // A swap complements the slack; any other step adds 1.
    for (let at = word, carry = ~swap; at < slack.length; at += WORDS) {
      const before = slack[at]!;
      slack[at] = before ^ (swap | carry);
      carry &= before;
    }
    for (let at = WORDS + word; start + at < WORDS * block; at += WORDS) {
      const now = current[start + at]!;
      const before = earlier[at]!;
      current[start + at] = now ^ (before & wrong);
      earlier[at] = before ^ ((before ^ now) & swap);
    }
  }

  #load(stream: BitStream, block: number, first: number, count: number): void {
    const tile = this.#tile;
    for (let word = 0; word < WORDS; word++) {
      for (let bit = 0; bit < block; bit += 32) {
        for (let lane = 32 * word; lane < 32 * word + 32; lane++)
          tile[lane & 31] = lane < count ? stream.word((first + lane) * block + bit) : 0;
        transpose(tile);
        for (let row = 0; row < 32; row++) this.#current[WORDS * (bit + row) + word] = tile[row]!;
      }
    }
  }
}

function transpose(tile: Int32Array): void {
  for (let half = 16, mask = 0xffff; half > 0; half >>= 1) {
    for (let row = 0; row < 32; row = (row + half + 1) & ~half) {
      const differing = (tile[row]! ^ (tile[row + half]! >>> half)) & mask;
      tile[row]! ^= differing;
      tile[row + half]! ^= differing << half;
    }
    mask ^= mask << (half >> 1);
  }
}
