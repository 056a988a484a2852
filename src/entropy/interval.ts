import type { BitReader } from './bit-reader.js';

const WORD = 2 ** 32;

/** Returns how many bits it takes to write a number below 2^32. */
export function widthOf(value: number): number {
  return 32 - Math.clz32(value);
}

/** The integers from `min` to `max`. Their distance can pass 2^53, so it is kept as two words. */
export class Interval {
  /** How many bits one try takes. */
  readonly width: number;
  readonly #lastHigh: number;
  readonly #lastLow: number;

  constructor(
    private readonly min: number,
    max: number,
  ) {
    const borrow = max >>> 0 < min >>> 0 ? 1 : 0;
    this.#lastHigh = Math.floor(max / WORD) - Math.floor(min / WORD) - borrow;
    this.#lastLow = ((max >>> 0) - (min >>> 0)) >>> 0;
    // Even a lone integer takes a bit, so that no draw succeeds without a working device.
    this.width = this.#lastHigh > 0 ? 32 + widthOf(this.#lastHigh) : widthOf(this.#lastLow | 1);
  }

  /**
   * Returns one of the integers, each as likely as any other, or undefined if the bits run out first.
   * A try that falls outside is rejected, since folding it in would bias the result.
   */
  draw(bits: BitReader): number | undefined {
    const lowWidth = Math.min(this.width, 32);
    while (bits.has(this.width)) {
      const high = bits.take(this.width - lowWidth);
      const low = bits.take(lowWidth);
      if (high < this.#lastHigh || (high === this.#lastHigh && low <= this.#lastLow))
        return this.min + high * WORD + low;
    }
    return undefined;
  }
}
