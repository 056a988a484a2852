import { bytesHolding, LOWEST_CLAIM, SURPLUS_BITS } from '../entropy/claim.js';
import { proportionCutoff, repetitionCutoff } from '../entropy/health/cutoffs.js';
import { resolveHealthSettings } from '../entropy/health/settings.js';

/** What the builder of a generator does with an estimate. All of it follows from `claim`. */
export interface Advice {
  /** The min-entropy to assume, in bits a sample. It is a margin below the estimate. */
  claim: number;
  /** How many samples, one a byte, to hash into a 256-bit key. */
  bytesFor256Bits: number;
  /** The repetition count test fails when this many samples in a row are equal. */
  repetitionCutoff: number;
  /** The adaptive proportion test fails when a window's first value occurs this often in it. */
  proportionCutoff: number;
  window: number;
  /** The chance of a false alarm, for each sample of the first test and each window of the second. */
  alpha: number;
}

/** The share of an estimate to claim. The rest is for heat, supply and age. It is our own rule of thumb. */
export const CLAIMED_SHARE = 0.75;

/** SP 800-90B §4.4.2 asks for a longer window on single bits. */
const WINDOW_FOR_BITS = 1024;

/** Returns null if the claim would be lower than the health tests can guard. */
export function adviceFor(estimate: number, bitsPerSample: number): Advice | null {
  const share = CLAIMED_SHARE * estimate;
  const stepsInABit = share < 1 ? 100 : 10;
  const claim = Math.floor(share * stepsInABit) / stepsInABit;
  if (claim < LOWEST_CLAIM) return null;
  const { alpha, window: usualWindow } = resolveHealthSettings({});
  const window = bitsPerSample === 1 ? WINDOW_FOR_BITS : usualWindow;
  return {
    claim,
    bytesFor256Bits: bytesHolding(256 + SURPLUS_BITS, claim),
    repetitionCutoff: repetitionCutoff(claim, alpha),
    proportionCutoff: proportionCutoff(claim, alpha, window),
    window,
    alpha,
  };
}
