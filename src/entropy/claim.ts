import { usageError } from '../support/errors.js';

/** Below this the adaptive proportion test has next to nothing left to detect. */
export const LOWEST_CLAIM = 0.1;

export function checkClaim(minEntropy: number): void {
  if (typeof minEntropy === 'number' && minEntropy >= LOWEST_CLAIM && minEntropy <= 8) return;
  const message = `the min-entropy must be ${LOWEST_CLAIM} to 8 bits a byte, not ${minEntropy}`;
  throw usageError(message);
}

/** The entropy that a hash needs beyond its output size to give full entropy (SP 800-90C). */
export const SURPLUS_BITS = 64;

/** Returns ⌈bits / H⌉, the number of bytes that hold `bits` of claimed entropy. */
export function bytesHolding(bits: number, minEntropy: number): number {
  // H is inexact as a double. Without the 1e-9, a whole quotient could be rounded up by one.
  return Math.ceil(bits / minEntropy - 1e-9);
}

/** Returns a length at which two byte strings are equal by chance with probability at most 2^−80. */
export function uniqueLength(minEntropy: number): number {
  return Math.max(32, bytesHolding(80, minEntropy));
}
