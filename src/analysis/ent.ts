import type { Counts } from './findings/census.js';
import { chiSquareOf, shannonEntropy, sum } from './histogram.js';
import { Pages } from './pages.js';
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
const RADIUS_SQUARED = (2 ** 24 - 1) ** 2;

/** Counts the points that fall within a quarter circle. */
export class MonteCarlo {
  #inPages = 0;
  readonly #pages = new Pages((page) => {
    this.#inPages += countInCircle(page);
  }, 1024 * POINT_BYTES);

  add(bytes: Uint8Array): void {
    this.#pages.add(bytes);
  }

  get inCircle(): number {
    return this.#inPages + countInCircle(this.#pages.rest);
  }
}

function countInCircle(bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let count = 0;
  for (let at = 0, end = bytes.length - POINT_BYTES; at <= end; at += POINT_BYTES) {
    const x = view.getInt32(at) >>> 8;
    const y = view.getInt32(at + 2) & 0xffffff;
    count += +(x * x + y * y <= RADIUS_SQUARED);
  }
  return count;
}

/** Computes the figures of John Walker's ENT. */
export function entFigures(counts: Counts, inCircle: number): EntFigures {
  const { bytes: n, values, pairs } = counts;
  const total = sum(values.map((count, value) => count * value));
  const squares = sum(values.map((count, value) => count * value * value));
  const chiSquare = chiSquareOf(values);
  // The last byte's neighbour is the first.
  let products = counts.last * counts.first;
  for (let pair = 0; pair < pairs.length; pair++)
    products += pairs[pair]! * (pair >> 8) * (pair & 255);
  return {
    entropy: shannonEntropy(values),
    chiSquare,
    chiSquareP: chiSquareTails(chiSquare).above,
    mean: total / n,
    monteCarloPi: 4 * (inCircle / Math.floor(n / POINT_BYTES)),
    serialCorrelation: values.includes(n)
      ? null
      : (n * products - total ** 2) / (n * squares - total ** 2),
  };
}
