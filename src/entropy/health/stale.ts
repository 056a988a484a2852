import { uniqueLength } from '../claim.js';
import type { Check } from './check.js';

/**
 * Detects bytes left over from the previous reply, as when a device refills only part of its buffer.
 * The replay check looks much further back, but at too few places to see this.
 *
 * False alarms: under 2^20 pairs of places × 2^−80 = 2^−60 a reply.
 */
export function staleStretch(minEntropy: number): Check {
  const length = uniqueLength(minEntropy);
  return (scan) =>
    scan.repeatsLast(length)
      ? { test: 'stale bytes', detail: 'a reply repeats part of the last' }
      : undefined;
}
