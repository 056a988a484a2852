import type { Assessment } from './assess-entropy.js';
import { binomialTailBound } from './probability.js';

export interface ClaimSupport {
  /** The H that the health tests assume. */
  minEntropy: number;
  /** The lowest estimate that supports it. */
  needed: number;
  supported: boolean;
}

/**
 * The estimators are cautious: a million perfect bytes score about 7.2, and less when unlucky. What
 * they hold back shrinks with the fourth root of the sample, down to what a lucky run costs a
 * predictor.
 */
export function estimateNeeded(samples: number, claim: number): number {
  return claim * Math.max(0, Math.min(0.85, 1 - 4.5 / samples ** 0.25));
}

/** The commonest value needs no allowance, so it is judged exactly. */
export function judgeClaim(
  { samples, minEntropy: estimate }: Assessment,
  histogram: Float64Array,
  claim: number,
): ClaimSupport {
  const needed = estimateNeeded(samples, claim);
  const [commonest, allowed] = [Math.max(...histogram), 2 ** -claim];
  const tooCommon =
    commonest > allowed * samples && 256 * binomialTailBound(commonest, samples, allowed) < 1e-6;
  return { minEntropy: claim, needed, supported: estimate >= needed && !tooCommon };
}
