import { binomialTail } from '../../entropy/health/cutoffs.js';
import { sum } from '../histogram.js';
import { chiSquareTails } from '../probability.js';
import { STS_TESTS } from './table.js';
import type { StsTest } from './test.js';

export const STANDARD_BITS = 1_000_000;
export const FALSE_FAILURE_RATE = 1e-3;

/**
 * For each level, an upper bound on the share of random streams with a p-value under it. It exceeds
 * the level because the reference's constants and approximations are inexact, most of all in the tail.
 */
export const CEILINGS = [
  { level: 1e-2, share: 0.02 },
  { level: 1e-4, share: 6e-4 },
  { level: 1e-10, share: 3e-7 },
  { level: 1e-20, share: 1e-9 },
  { level: 1e-50, share: 1e-15 },
];
/** An upper bound on how far random streams' p-values are from uniform, for the same reason. */
export const UNEVENNESS = 0.06;
/** Widens those bounds: short streams give coarse p-values, and long ones magnify errors. */
export const leewayAt = (bits: number): number =>
  bits >= STANDARD_BITS && bits <= 2 * STANDARD_BITS ? 1 : 2.5;

const BINS = 10;
/** The false-failure rate, less 10^−6 for the findings, split over every check of every row. */
const SIGNIFICANCE =
  (FALSE_FAILURE_RATE - 1e-6) / sum(STS_TESTS.map(({ rows = 1 }) => rows)) / (CEILINGS.length + 1);

/** One row's p-values over all streams, in constant memory. */
export class RowTally {
  readonly histogram = Array<number>(BINS).fill(0);
  /** How many p-values fell under each level of `CEILINGS`. */
  readonly under = CEILINGS.map(() => 0);
  applicable = 0;
  lowest = 1;

  constructor(
    readonly test: StsTest,
    readonly index: number,
  ) {}

  add(p: number): void {
    if (Number.isNaN(p)) return;
    this.applicable++;
    this.lowest = Math.min(this.lowest, p);
    // The reference bins the p-values as it printed them, to six places.
    const printed = Math.fround(Math.round(p * 1e6) / 1e6);
    this.histogram[Math.min(BINS - 1, Math.floor(printed * BINS))]!++;
    for (let at = 0; at < CEILINGS.length && p < CEILINGS[at]!.level; at++) this.under[at]!++;
  }

  /** The number of streams that pass at the standard's level of 0.01. */
  get passed(): number {
    return this.applicable - this.under[0]!;
  }

  /** The uniformity p-value, with the reference's rounded-down expectation. Null under ten streams. */
  get uniformityP(): number | null {
    const expected = Math.floor(this.applicable / BINS);
    if (expected === 0) return null;
    const chiSquare = sum(this.histogram.map((count) => (count - expected) ** 2 / expected));
    return chiSquareTails(chiSquare, BINS - 1).above;
  }

  /** The results that the reference marks with a star. It rounds the proportion's limits down. */
  get nistFlags(): { uniformity: boolean; proportion: boolean } {
    const { passed, applicable: n } = this;
    const limit = (sigmas: number): number =>
      Math.floor((0.99 + sigmas * Math.sqrt((0.99 * 0.01) / n)) * n);
    return {
      uniformity: (this.uniformityP ?? 1) < 1e-4,
      proportion: passed < limit(-3) || passed > limit(3),
    };
  }

  /** The largest gap between the p-values' distribution and the uniform one, at the bins' edges. */
  get unevenness(): number {
    const shareUpTo = (bins: number): number =>
      sum(this.histogram.slice(0, bins)) / this.applicable;
    return Math.max(
      ...this.histogram.map((_, at) => Math.abs(shareUpTo(at + 1) - (at + 1) / BINS)),
    );
  }

  /** Bounds the chance that random streams do as badly as these did in their worst check. */
  chanceAt(bits: number): number {
    const n = this.applicable;
    const leeway = leewayAt(bits);
    if (n === 0) return 1;
    const tails = CEILINGS.map(({ share }, at) => {
      const ceiling = leeway * share + (this.test.zeroRate ?? 0);
      return this.under[at]! > n * ceiling ? binomialTail(n, ceiling, this.under[at]!) : 1;
    });
    // Dvoretzky, Kiefer and Wolfowitz's inequality.
    const excess = Math.max(0, this.unevenness - leeway * UNEVENNESS);
    return Math.min(...tails, 2 * Math.exp(-2 * n * excess ** 2));
  }

  failsAt(bits: number): boolean {
    return this.chanceAt(bits) < SIGNIFICANCE;
  }
}

export function newTallies(): RowTally[] {
  return STS_TESTS.flatMap((test) =>
    Array.from({ length: test.rows ?? 1 }, (_, at) => new RowTally(test, at + 1)),
  );
}
