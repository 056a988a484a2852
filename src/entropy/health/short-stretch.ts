import type { TieredTest } from './check.js';
import { criticalCount } from './cutoffs.js';
import { LINE_LAGS, LONGEST_REPLY, WINDOW_STEP } from './scan.js';

/** The window's length for a claim of 4 or more. It is longer for a lower claim, to hold as many bits. */
const SHORTEST_WINDOW = 64;
const WINDOW_BITS = 4 * SHORTEST_WINDOW;
/** If healthy bytes may fit the line more often than this, dead ones do not stand out. */
const HIGHEST_CHANCE = 0.4;

export interface StretchRule {
  window: number;
  /** How far a byte may lie from the line through two earlier ones, and still count as on it. */
  tolerance: number;
  /** So many bytes on the line in one window are an alarm. */
  cutoff: number;
}

export function stretchRule(minEntropy: number, alpha: number): StretchRule {
  const chanceWithin = (tolerance: number): number => (2 * tolerance + 1) * 2 ** -minEntropy;
  const tolerance = [2, 1].find((each) => chanceWithin(each) <= HIGHEST_CHANCE) ?? 0;
  const window = SHORTEST_WINDOW * Math.ceil(WINDOW_BITS / minEntropy / SHORTEST_WINDOW);
  const windowsAReply = LINE_LAGS * (LONGEST_REPLY / WINDOW_STEP);
  const cutoff = 1 + criticalCount(window, chanceWithin(tolerance), alpha / windowsAReply);
  return { window, tolerance, cutoff };
}

/**
 * Detects a short stretch with no noise in it, such as a settling curve or a word that sticks. The
 * predictors judge whole replies, in which 64 dead bytes do not show.
 *
 * False alarms: under a claim of H, a guess of k values is right at most k × 2^−H of the time. So a
 * window's hits are bounded by a binomial, and `alpha` is split over the windows of the longest reply.
 */
export function shortStretch(minEntropy: number, alpha: number): TieredTest {
  const { window, tolerance, cutoff } = stretchRule(minEntropy, alpha);
  /** Where the first window may begin. Below 0, it takes in the end of the last reply. */
  let earliest = 2 * LINE_LAGS;
  return (scan) => {
    const { length } = scan.bytes;
    // The windows are counted back from the end, so that the last byte is judged with its own reply.
    const from = length - WINDOW_STEP * Math.floor((length - earliest) / WINDOW_STEP);
    const hits = scan.mostOnALine(from, window, tolerance);
    earliest = 1 - window;
    if (hits < cutoff) return undefined;
    // A stretch that goes on into the next reply is still one alarm. The start-up test uses that reply up.
    const reachesEnd = scan.mostOnALine(length - window, window, tolerance) >= cutoff;
    if (reachesEnd) earliest = window;
    const detail = `${hits} of ${window} bytes in a row follow a smooth curve or a stuck word`;
    return { tier: 'alarm', test: 'short stretch', detail };
  };
}
