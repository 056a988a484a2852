import type { BitReader } from './bit-reader.js';

/**
 * Rolls dice of any size, and carries the randomness that one roll leaves unused into the next.
 * Plain rejection would waste over a quarter of a long shuffle's bytes, and as much of its time.
 */
export class ThriftyDice {
  /** It is always uniform below `#size`, and independent of every roll so far. */
  #value = 0;
  #size = 1;

  constructor(private readonly bits: BitReader) {}

  /** Returns a uniform integer below `faces`, which is at most 2^32, or undefined if the bits run out first. */
  roll(faces: number): number | undefined {
    for (;;) {
      while (this.#size < faces) {
        if (!this.bits.has(8)) return undefined;
        this.#value = 256 * this.#value + this.bits.take(8);
        this.#size *= 256;
      }
      // Lay the values out in rows of `faces`. In the whole rows, row and column are independent.
      const rows = Math.floor(this.#size / faces);
      const row = Math.floor(this.#value / faces);
      const column = this.#value - row * faces;
      if (row < rows) {
        this.#value = row;
        this.#size = rows;
        return column;
      }
      // The last, partial row would bias the roll. The place within it is still uniform.
      this.#value = column;
      this.#size -= rows * faces;
    }
  }
}
