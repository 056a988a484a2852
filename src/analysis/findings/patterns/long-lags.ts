import { onesOf } from '../../histogram.js';
import { newArena } from '../../numerics/arena.js';
import { BitStream } from '../../numerics/bit-stream.js';
import { PAGE_BYTES } from '../../pages.js';
import { BLOCK_BITS } from './spectrum.js';

/** Buffers have such sizes. The spectrum covers every shorter lag. */
const LAGS = Array.from({ length: 10 }, (_, at) => (BLOCK_BITS / 2) * 2 ** at);
const RING_BYTES = LAGS.at(-1)! / 8 + PAGE_BYTES;

/** The sum of `pairs` products of bits that lie `lag` apart. */
export interface LagSum {
  lag: number;
  sum: number;
  pairs: number;
}

/** Keeps the latest 2 MiB, and correlates them at lags that are powers of two. */
export class LongLags {
  readonly sums: LagSum[] = LAGS.map((lag) => ({ lag, sum: 0, pairs: 0 }));
  readonly #arena = newArena({ ring: [Uint8Array, RING_BYTES] });
  #bytes = 0;

  /** Takes every page, but correlates only those for which `isSampled`. */
  add(page: Uint8Array, isSampled: boolean): void {
    const offset = this.#bytes;
    const { call, ring } = this.#arena;
    const addressOf = (position: number): number => ring.byteOffset + (position % RING_BYTES);
    ring.set(page, offset % RING_BYTES);
    this.#bytes += page.length;
    if (!isSampled) return;
    for (const tally of this.sums) {
      const back = tally.lag / 8;
      for (let at = Math.max(0, back - offset); at < page.length;) {
        // The earlier bytes may wrap round the ring's end.
        const earlier = offset + at - back;
        const length = Math.min(page.length - at, RING_BYTES - (earlier % RING_BYTES));
        const differing = call.differingBits(addressOf(offset + at), addressOf(earlier), length);
        tally.sum += 8 * length - 2 * differing;
        tally.pairs += 8 * length;
        at += length;
      }
    }
  }

  /** Correlates the bytes that are kept at any one lag. */
  sumAt(lag: number): LagSum {
    const stream = new BitStream(this.#arena.ring, 0, 8 * Math.min(this.#bytes, RING_BYTES));
    let sum = 0;
    let pairs = 0;
    for (; lag + pairs + 32 <= stream.length; pairs += 32)
      sum += 32 - 2 * onesOf(stream.word(pairs) ^ stream.word(pairs + lag));
    return { lag, sum, pairs };
  }
}
