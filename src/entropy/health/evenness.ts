import type { Check } from './check.js';

/** Random bytes score about 255. */
export const LOWEST_CHI_SQUARE = 100;

/**
 * Detects a histogram far too flat to be random. An uneven one passes, since a healthy source may be
 * biased.
 *
 * False alarms: under 2^−48 a reply for a uniform source, and fewer for any uneven one.
 */
export function evenness(): Check {
  return ({ bytes: { length } }, counts) => {
    let squares = 0;
    for (let value = 0; value < 256; value++) squares += counts[value]! * counts[value]!;
    const chiSquare = (256 * squares) / length - length;
    if (chiSquare >= LOWEST_CHI_SQUARE) return undefined;
    const detail = `far too even to be random, chi-square ${chiSquare.toFixed(1)} where about 255 is normal`;
    return { test: 'evenness', detail };
  };
}
