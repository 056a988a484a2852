import { binomialTail } from '../../entropy/health/cutoffs.js';
import { sum } from '../histogram.js';
import { chiSquareTails } from '../probability.js';
import { STS_TESTS } from './table.js';
import type { StsTest } from './test.js';

export const STANDARD_BITS = 1_000_000;
export const FALSE_FAILURE_RATE = 1e-3;

/**
 * For each level, a ceiling on the share of sound streams with a p-value under it. It lies above the
 * level, as the reference's constants and its approximations are inexact, most of all far out.
 */
export const CEILINGS = [
  { level: 1e-2, share: 0.02 },
  { level: 1e-4, share: 6e-4 },
  { level: 1e-10, share: 3e-7 },
  { level: 1e-20, share: 1e-9 },
  { level: 1e-50, share: 1e-15 },
];
/** The same for how far the distribution of their p-values lies from the uniform one. */
export const UNEVENNESS = 0.06;
/** Shorter streams give coarser p-values, and longer ones magnify the inexact constants. */
export const leewayAt = (bits: number): number =>
  bits >= STANDARD_BITS && bits <= 2 * STANDARD_BITS ? 1 : 2.5;

const BINS = 10;
/** The findings take under 10^−6 of the false-failure rate, and each check of each row an equal part of the rest. */
const SIGNIFICANCE =
  (FALSE_FAILURE_RATE - 1e-6) / sum(STS_TESTS.map(({ rows }) => rows)) / (CEILINGS.length + 1);

/** One row's p-values over all streams, in constant memory. */
export class Tally {
  readonly histogram = Array<number>(BINS).fill(0);
  /** How many fell under each level of `CEILINGS`. */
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
    // The reference sorts them as it printed them, to six places.
    this.histogram[
      Math.min(BINS - 1, Math.floor(Math.fround(Math.round(p * 1e6) / 1e6) * BINS))
    ]!++;
    for (let at = 0; at < CEILINGS.length && p < CEILINGS[at]!.level; at++) this.under[at]!++;
  }

  /** At the standard's level of 0.01. */
  get passed(): number {
    return this.applicable - this.under[0]!;
  }

  /** As the reference has it, with its expected count rounded down. Null under ten streams. */
  get uniformityP(): number | null {
    const expected = Math.floor(this.applicable / BINS);
    if (expected === 0) return null;
    return chiSquareTails(
      sum(this.histogram.map((count) => (count - expected) ** 2 / expected)),
      BINS - 1,
    ).above;
  }

  /** What the reference marks with a star. It rounds the limits of the proportion down. */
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
    let below = 0;
    return Math.max(
      ...this.histogram.map((count, at) =>
        Math.abs((below += count) / this.applicable - (at + 1) / BINS),
      ),
    );
  }

  /** A bound on the chance that sound streams do as badly, in the check where they did worst. */
  chanceAt(bits: number): number {
    const [n, leeway] = [this.applicable, leewayAt(bits)];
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

export function newTallies(): Tally[] {
  return STS_TESTS.flatMap((test) =>
    Array.from({ length: test.rows }, (_, at) => new Tally(test, at + 1)),
  );
}
