import { shannonEntropy, sum } from './histogram.js';
import { chiSquareTails } from './probability.js';

export interface EntFigures {
  entropy: number;
  chiSquare: number;
  /** How often random bytes would exceed `chiSquare`, from 0 to 1. */
  chiSquareP: number;
  mean: number;
  monteCarloPi: number;
  /** Null when all bytes are equal. */
  serialCorrelation: number | null;
}

/** A Monte Carlo point is two 24-bit coordinates. */
export const POINT_BYTES = 6;
/** The sum of this many products of two bytes fits in 31 bits. */
const SUMMED_AT_ONCE = 32_768;
const RADIUS_SQUARED = (2 ** 24 - 1) ** 2;

/** Computes the figures of John Walker's ENT, in constant memory. */
export class Ent {
  readonly counts = new Float64Array(256);
  #first: number | undefined;
  #last = 0;
  #neighbourProducts = 0;
  #partPoint: Uint8Array = new Uint8Array(0);
  #inCircle = 0;

  add(bytes: Uint8Array): void {
    this.#first ??= bytes[0];
    let last = this.#last;
    for (let start = 0; start < bytes.length; start += SUMMED_AT_ONCE) {
      let products = 0;
      const counts = new Int32Array(256);
      for (let at = start, end = Math.min(bytes.length, at + SUMMED_AT_ONCE); at < end; at++) {
        const byte = bytes[at]!;
        products = (products + Math.imul(last, byte)) | 0;
        counts[byte]!++;
        last = byte;
      }
      for (let value = 0; value < 256; value++) this.counts[value]! += counts[value]!;
      this.#neighbourProducts += products;
    }
    this.#last = last;

    const all = Buffer.concat([this.#partPoint, bytes]);
    let at = 0;
    let inCircle = 0;
    for (; at + POINT_BYTES <= all.length; at += POINT_BYTES) {
      const x = (all[at]! << 16) | (all[at + 1]! << 8) | all[at + 2]!;
      const y = (all[at + 3]! << 16) | (all[at + 4]! << 8) | all[at + 5]!;
      inCircle += Number(x * x + y * y <= RADIUS_SQUARED);
    }
    this.#inCircle += inCircle;
    this.#partPoint = all.subarray(at);
  }

  figures(): EntFigures {
    const { counts } = this;
    const n = sum(counts);
    const total = sum(counts.map((count, value) => count * value));
    const squares = sum(counts.map((count, value) => count * value * value));
    const chiSquare = sum(counts.map((count) => (count - n / 256) ** 2 / (n / 256)));
    // The last byte's neighbour is the first.
    const products = this.#neighbourProducts + this.#last * (this.#first ?? 0);
    return {
      entropy: shannonEntropy(counts),
      chiSquare,
      chiSquareP: chiSquareTails(chiSquare).above,
      mean: total / n,
      monteCarloPi: 4 * (this.#inCircle / Math.floor(n / POINT_BYTES)),
      serialCorrelation: counts.includes(n)
        ? null
        : (n * products - total ** 2) / (n * squares - total ** 2),
    };
  }
}
