import { uniqueLength } from '../claim.js';
import type { Check } from './check.js';

/**
 * Detects a stretch of bytes that occurs twice in one reply.
 *
 * False alarms: under 2^31 pairs of places × 2^−80 = 2^−49 a reply.
 */
export function repeatedStretch(minEntropy: number): Check {
  const length = uniqueLength(minEntropy);
  return (scan) => {
    const distance = scan.repeatDistance(length);
    if (distance === 0) return undefined;
    return { test: 'loop', detail: `a stretch is repeated ${distance} bytes later` };
  };
}
