import { binomialTail } from '../../entropy/health/cutoffs.js';
import { largestOf, type RestartMatrix } from './matrix.js';

/** The chance that a source which just meets its claim fails the check (SP 800-90B §3.1.4.3). */
const FALSE_FAILURES = 0.01;

/** The sanity check of all rows, or of all columns. */
export interface LineCheck {
  /** For each row or column, the count of its commonest value. */
  counts: Int32Array;
  /** The largest of `counts`. */
  mostCommon: number;
  /** The largest count that passes. */
  cutoff: number;
}

export interface SanityCheck {
  rows: LineCheck;
  columns: LineCheck;
}

/** Counts the commonest value of each row and each column. `columns` has the samples in that order. */
export function sanityCheck(
  { samples, restarts, samplesEach }: RestartMatrix,
  columns: Uint8Array,
  claim: number,
): SanityCheck {
  const alpha = 1 - (1 - FALSE_FAILURES) ** (1 / (restarts + samplesEach));
  const check = (lines: Uint8Array, length: number): LineCheck => {
    const counts = commonestOfEach(lines, length);
    return { counts, mostCommon: largestOf(counts), cutoff: cutoffFor(length, claim, alpha) };
  };
  return { rows: check(samples, samplesEach), columns: check(columns, restarts) };
}

export function isOverCutoff({ mostCommon, cutoff }: LineCheck): boolean {
  return mostCommon > cutoff;
}

/**
 * Returns the count that no value exceeds in `length` samples, except with the chance `alpha`. The
 * worst source that meets the claim has as many values of the highest chance as fit, and one value
 * for the rest. NIST's tool simulates that source; we add up its values' binomial tails.
 */
export function cutoffFor(length: number, claim: number, alpha: number): number {
  const p = 2 ** -claim;
  const likeliest = Math.floor(1 / p);
  const rest = 1 - likeliest * p;
  const chanceOver = (count: number): number =>
    likeliest * binomialTail(length, p, count + 1) +
    (rest > 0 ? binomialTail(length, rest, count + 1) : 0);
  let cutoff = Math.ceil(length * p);
  while (cutoff < length && chanceOver(cutoff) > alpha) cutoff++;
  return cutoff;
}

function commonestOfEach(lines: Uint8Array, length: number): Int32Array {
  const histogram = new Int32Array(256);
  return new Int32Array(lines.length / length).map((_, line) => {
    histogram.fill(0);
    let most = 0;
    for (let at = line * length; at < (line + 1) * length; at++) {
      histogram[lines[at]!]!++;
      most = Math.max(most, histogram[lines[at]!]!);
    }
    return most;
  });
}
