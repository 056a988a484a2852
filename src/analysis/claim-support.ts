import { hasGenerator, type Assessment } from './assess-entropy.js';
import { binomialTailBound } from './probability.js';

export interface ClaimSupport {
  /** The H that the health tests assume. */
  minEntropy: number;
  /** The lowest estimate that supports the claim. */
  needed: number;
  supported: boolean;
}

/**
 * Returns the lowest estimate that supports a claim. The estimators read low: a million perfect
 * bytes score about 7.2. The gap shrinks with the fourth root of the sample size, down to 15%.
 */
export function estimateNeeded(samples: number, claim: number): number {
  return claim * Math.max(0, Math.min(0.85, 1 - 4.5 / samples ** 0.25));
}

/** Compares an assessment with a claim. The estimate may fall short of it, but no value may be too common. */
export function judgeClaim(
  assessment: Assessment,
  histogram: Float64Array,
  claim: number,
): ClaimSupport {
  const { samples, minEntropy: estimate } = assessment;
  const needed = estimateNeeded(samples, claim);
  const commonest = Math.max(...histogram);
  const allowed = 2 ** -claim;
  const tooCommon =
    commonest > allowed * samples && 256 * binomialTailBound(commonest, samples, allowed) < 1e-6;
  const supported = estimate >= needed && !tooCommon && !hasGenerator(assessment);
  return { minEntropy: claim, needed, supported };
}
