import type { Counts } from './findings/census.js';
import { chiSquareOf, shannonEntropy, sum } from './histogram.js';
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
  inCircle = 0;
  #partPoint: Uint8Array = new Uint8Array(0);

  add(bytes: Uint8Array): void {
    const all = Buffer.concat([this.#partPoint, bytes]);
    let at = 0;
    let inCircle = 0;
    for (; at + POINT_BYTES <= all.length; at += POINT_BYTES) {
      const x = (all[at]! << 16) | (all[at + 1]! << 8) | all[at + 2]!;
      const y = (all[at + 3]! << 16) | (all[at + 4]! << 8) | all[at + 5]!;
      inCircle += Number(x * x + y * y <= RADIUS_SQUARED);
    }
    this.inCircle += inCircle;
    this.#partPoint = all.subarray(at);
  }
}

/** Computes the figures of John Walker's ENT. */
export function entFigures(counts: Counts, { inCircle }: MonteCarlo): EntFigures {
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
