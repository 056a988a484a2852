import type { Counts } from './findings/census.js';
import { chiSquareOf, shannonEntropy, sum } from './histogram.js';
import { newArena } from './numerics/arena.js';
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
const PAGE_BYTES = 8192 * POINT_BYTES;

/** Counts the points that fall within a quarter circle. */
export class MonteCarlo {
  readonly #arena = newArena({ page: [Uint8Array, PAGE_BYTES] });
  #inPages = 0;
  readonly #pages = new Pages((page) => {
    this.#inPages += this.#count(page);
  }, PAGE_BYTES);

  add(bytes: Uint8Array): void {
    this.#pages.add(bytes);
  }

  get inCircle(): number {
    return this.#inPages + this.#count(this.#pages.rest);
  }

  #count(bytes: Uint8Array): number {
    const { call, page } = this.#arena;
    page.set(bytes);
    return call.countInCircle(page.byteOffset, Math.floor(bytes.length / POINT_BYTES));
  }
}

/** Computes the figures of John Walker's ENT. */
export function entFigures(counts: Counts, inCircle: number): EntFigures {
  const { bytes: n, values } = counts;
  const total = sum(values.map((count, value) => count * value));
  const squares = sum(values.map((count, value) => count * value * value));
  const chiSquare = chiSquareOf(values);
  // The last byte's neighbour is the first.
  const products = counts.products + counts.last * counts.first;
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
