import type { Check } from './check.js';
import { criticalCount } from './cutoffs.js';

/** A multiple of every usual counter width: 1, 2, 3, 4 and 8 bytes. */
const LAG = 24;
/** Shares no factor with those widths, so every byte of a counter gets sampled. */
const STRIDE = 13;
const ALPHA = 2 ** -60;

/**
 * Detects bytes that rise or fall in fixed steps. The evenness and loop checks miss a wide counter.
 *
 * False alarms: any guess at the next byte is right with probability at most 2^−H, so the hits are
 * bounded by a binomial, and its cutoff is set for 2^−60 a reply.
 */
export function counter(minEntropy: number): Check {
  const cutoffs = new Map<number, number>();
  return (scan) => {
    const guesses = Math.ceil((scan.bytes.length - 2 * LAG) / STRIDE);
    const hits = scan.stepsKept(LAG, STRIDE);
    if (!cutoffs.has(guesses))
      cutoffs.set(guesses, criticalCount(guesses, 2 ** -minEntropy, ALPHA));
    if (hits <= cutoffs.get(guesses)!) return undefined;
    const detail = `${hits} of ${guesses} sampled bytes follow a fixed step`;
    return { test: 'counter', detail, refutesClaim: true };
  };
}
