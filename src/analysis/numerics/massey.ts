import { newArena } from './arena.js';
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
  readonly #arena = newArena({
    blocks: [Uint8Array, (LANES * ROWS) / 8],
    current: [Int32Array, WORDS * ROWS],
    earlier: [Int32Array, WORDS * ROWS],
    /** For each block, the bits seen minus twice the complexity: a signed number, one bit a row. */
    slack: [Int32Array, WORDS * COUNTER_BITS],
    /** The same as ordinary numbers. */
    slacks: [Int32Array, LANES],
  });

  /** Returns the linear complexities of up to `LANES` blocks of `block` bits, from block `first`, a multiple of that. */
  complexities(stream: BitStream, block: number, first: number): Int32Array {
    const count = Math.min(LANES, Math.floor(stream.length / block) - first);
    const { call, simd, blocks, current, earlier, slack, slacks } = this.#arena;
    blocks.set(stream.bytes.subarray((first * block) / 8, ((first + LANES) * block) / 8));
    call.transposeBlocks(blocks.byteOffset, block, current.byteOffset);
    earlier.set(current.subarray(0, WORDS * block), WORDS);
    slack.fill(0);
    if (simd) simd.masseySteps(current.byteOffset, earlier.byteOffset, block, slack.byteOffset);
    else
      for (let step = 0; step < block; step++)
        for (let word = 0; word < WORDS; word++) this.#step(word, WORDS * step, block);
    call.readCounters(slack.byteOffset, COUNTER_BITS, slacks.byteOffset);
    return slacks.subarray(0, count).map((value) => (block - value) >> 1);
  }

  /** Takes one bit of the 32 blocks in `word`. */
  #step(word: number, start: number, block: number): void {
    const { current, earlier, slack } = this.#arena;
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
}
