import { onesOf } from '../../histogram.js';
import { BitStream } from '../../numerics/bit-stream.js';
import { BLOCK_BITS, PAGE_BYTES } from './spectrum.js';

/** Buffers have such sizes. The spectrum covers every shorter lag. */
const LAGS = Array.from({ length: 10 }, (_, at) => (BLOCK_BITS / 2) * 2 ** at);
const PAGE_WORDS = PAGE_BYTES / 4;
const RING_WORDS = LAGS.at(-1)! / 32 + PAGE_WORDS;

/** The sum of `pairs` products of bits that lie `lag` apart. */
export interface LagSum {
  lag: number;
  sum: number;
  pairs: number;
}

/** Keeps the latest 2 MiB, and correlates them at lags that are powers of two. */
export class LongLags {
  readonly sums: LagSum[] = LAGS.map((lag) => ({ lag, sum: 0, pairs: 0 }));
  readonly #ring = new Int32Array(RING_WORDS);
  #words = 0;

  /** Takes every page, but correlates only those for which `isSampled`. */
  add(page: Int32Array, isSampled: boolean): void {
    const start = this.#words % RING_WORDS;
    this.#ring.set(page, start);
    for (const tally of isSampled ? this.sums : []) {
      const back = tally.lag / 32;
      const first = Math.max(0, back - this.#words);
      const pairs = 32 * Math.max(0, page.length - first);
      const earlier = (start + first - back + RING_WORDS) % RING_WORDS;
      tally.sum += pairs - 2 * differingBits(page.subarray(first), this.#ring, earlier);
      tally.pairs += pairs;
    }
    this.#words += page.length;
  }

  /** Correlates the bytes that are kept at any one lag. */
  sumAt(lag: number): LagSum {
    const stream = new BitStream(
      new Uint8Array(this.#ring.buffer),
      0,
      32 * Math.min(this.#words, RING_WORDS),
    );
    let sum = 0;
    let pairs = 0;
    for (; lag + pairs + 32 <= stream.length; pairs += 32)
      sum += 32 - 2 * onesOf(stream.word(pairs) ^ stream.word(pairs + lag));
    return { lag, sum, pairs };
  }
}

function differingBits(words: Int32Array, ring: Int32Array, from: number): number {
  let count = 0;
  for (let at = 0; at < words.length; at++) {
    count += onesOf(words[at]! ^ ring[from]!);
    from = from + 1 === ring.length ? 0 : from + 1;
  }
  return count;
}
