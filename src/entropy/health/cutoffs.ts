import { bytesHolding } from '../claim.js';

/** Returns the repetition count test's cutoff (SP 800-90B §4.4.1). */
export function repetitionCutoff(minEntropy: number, alpha: number): number {
  return 1 + bytesHolding(-Math.log2(alpha), minEntropy);
}

/**
 * Returns the adaptive proportion test's cutoff (SP 800-90B §4.4.2). The standard's formula is
 * sometimes one lower, because it overlooks that the window's first byte always counts.
 */
export function proportionCutoff(minEntropy: number, alpha: number, window: number): number {
  return 2 + criticalCount(window - 1, 2 ** -minEntropy, alpha);
}

/** Returns the smallest k with P(Binomial(trials, p) > k) ≤ alpha. */
export function criticalCount(trials: number, p: number, alpha: number): number {
  // Summed from the top, since 1 − 2^−60 is 1 in a double; in logarithms, since p^trials is 0.
  let logTerm = trials * Math.log(p);
  let tail = 0;
  for (let k = trials; k > 0; k--) {
    tail += Math.exp(logTerm);
    if (tail > alpha) return k;
    logTerm += Math.log((k / (trials - k + 1)) * ((1 - p) / p));
  }
  return 0;
}

/** Returns P(Binomial(trials, p) ≥ hits) for `hits` above the mean, in few steps at any size. */
export function binomialTail(trials: number, p: number, hits: number): number {
  const ways = logFactorial(trials) - logFactorial(hits) - logFactorial(trials - hits);
  const first = Math.exp(ways + hits * Math.log(p) + (trials - hits) * Math.log1p(-p));
  let sum = 0;
  for (let k = hits, term = 1; term > 1e-12; k++) {
    sum += term;
    term *= ((trials - k) / (k + 1)) * (p / (1 - p));
  }
  return first * sum;
}

/** Returns ln n! by Stirling's series, which is exact to 10^−9 from 16 up. */
function logFactorial(n: number): number {
  if (n < 16) return logFactorial(n + 1) - Math.log(n + 1);
  return (
    (n + 0.5) * Math.log(n) - n + Math.log(2 * Math.PI) / 2 + 1 / (12 * n) - 1 / (360 * n ** 3)
  );
}
