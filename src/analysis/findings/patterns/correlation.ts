import { grouped } from '../../../support/sizes.js';
import { sum } from '../../histogram.js';
import { indexOfLargest, isBeyondChance, mostSurprising, type Signal } from '../evidence.js';
import type { LagSum, LongLags } from './long-lags.js';
import { BLOCK_BITS, type Spectrum } from './spectrum.js';

/** The widths of the words whose counts of ones are compared with their neighbours'. */
const DROOP_WIDTHS = [8, 16, 32, 64];
/** The spectrum's lags, and the long ones. */
export const LAG_TRIES = BLOCK_BITS / 2 + 10;

const rounded = (correlation: number): number => Number(correlation.toPrecision(2));

/** Returns z² for a sum of products, less an allowance for its long tail. README.md derives it. */
function powerOf(total: number, variance: number, weight = 1): number {
  return total ** 2 / (variance + 2 * weight * Math.abs(total) || 1);
}

/** Returns the power at each of the spectrum's lags, with the sign of its correlation. */
export function signedPowers({ products, pairsAt }: Spectrum): Float64Array {
  return products.map((total, lag) =>
    lag === 0 || pairsAt(lag) === 0 ? 0 : Math.sign(total) * powerOf(total, pairsAt(lag)),
  );
}

/** Finds the lag at which the bits correlate most. `mean` is that of all bits, as −1 and 1. */
export function strongestLag(spectrum: Spectrum, longLags: LongLags, mean: number): Signal {
  const peak = Math.max(1, indexOfLargest(signedPowers(spectrum).map(Math.abs)));
  const short = { lag: peak, sum: spectrum.products[peak]!, pairs: spectrum.pairsAt(peak) };
  const long = longLags.sums.map((tally) => withoutBias(tally, mean));
  const best = mostSurprising(
    [short, ...long].map((tally) => {
      return { ...tally, power: powerOf(tally.sum, tally.pairs), degrees: 1, tries: LAG_TRIES };
    }),
  )!;
  let { lag } = best;
  let correlation = best.sum / Math.max(1, best.pairs);
  if (lag === peak) {
    if (isBeyondChance(best) && isWrapped(lag, longLags, mean)) lag = BLOCK_BITS - lag;
    if (spectrum.blocks > 1) correlation *= BLOCK_BITS / (BLOCK_BITS - lag);
  }
  const strength = Math.min(1, Math.abs(correlation) / (1 - mean ** 2 || 1));
  const [which, cause] =
    lag === 1
      ? [
          'the one',
          correlation > 0
            ? 'sampling that is too fast for the noise'
            : 'a filter or a corrector that overshoots',
        ]
      : [`the one ${grouped(lag)} bits`, 'crosstalk, an echo or a reused buffer at that distance'];
  const message = `Each bit correlates by ${rounded(Math.sign(correlation) * strength)} with ${which} before it: look for ${cause}.`;
  const { power, degrees, tries } = best;
  return {
    finding: { kind: 'correlation', message, lagBits: lag },
    shape: 'lag',
    gain: best.pairs * correlation ** 2,
    strength,
    power,
    degrees,
    tries,
  };
}

/** Checks whether a peak comes from the pairs round a block's end, which lie further apart. */
function isWrapped(lag: number, longLags: LongLags, mean: number): boolean {
  const [near, far] = [lag, BLOCK_BITS - lag].map((distance) => {
    const tally = withoutBias(longLags.sumAt(distance), mean);
    return powerOf(tally.sum, tally.pairs);
  });
  return far! > 12 && far! > 2 * near!;
}

/** Takes out what a bias adds, but never makes the sum larger, so that its tail bound holds. */
export function withoutBias(tally: LagSum, mean: number): LagSum {
  const centred = tally.sum - tally.pairs * mean ** 2;
  return Math.abs(centred) < Math.abs(tally.sum) ? { ...tally, sum: centred } : tally;
}

/** Finds the width at which neighbouring words' counts of ones correlate most. */
export function strongestDroop({ products, bits }: Spectrum): Signal {
  const signals = DROOP_WIDTHS.map((width): Signal => {
    // Of the pairs of bits at each lag, this share lie in neighbouring words.
    const weights = Array.from({ length: 2 * width }, (_, lag) => 1 - Math.abs(lag / width - 1));
    const total = sum(weights.map((weight, lag) => weight * products[lag]!));
    const lagWeight = sum(weights.map((weight) => weight ** 2));
    const variance = bits * lagWeight;
    const covariance = (total * width) / variance;
    // What makes neighbours alike also widens each word's own spread.
    const correlation = covariance / (1 + Math.abs(covariance));
    const word = width === 8 ? 'byte' : `${width}-bit word`;
    const message = `The number of ones in each ${word} correlates by ${rounded(correlation)} with that in the one before: look for a supply or a threshold that sags with the output.`;
    return {
      finding: { kind: 'correlation', message, lagBits: width },
      shape: 'lag',
      gain: variance * (correlation / width) ** 2,
      strength: Math.abs(correlation),
      lagWeight,
      power: powerOf(total, variance, width),
      degrees: 1,
      tries: DROOP_WIDTHS.length,
    };
  });
  return mostSurprising(signals)!;
}
