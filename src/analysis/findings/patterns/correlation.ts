import { grouped } from '../../../support/sizes.js';
import { sum } from '../../histogram.js';
import { isBeyondChance, mostSurprising, SURPRISE_LIMIT, type Signal } from '../evidence.js';
import { rounded, usualCauses } from '../finding.js';
import type { LagSum, LongLags } from './long-lags.js';
import { DRIFT_CAUSES } from './scales.js';
import { BLOCK_BITS, type Spectrum } from './spectrum.js';

/** The widths of the words whose counts of ones are compared with their neighbours'. */
const DROOP_WIDTHS = [8, 16, 32, 64];
const DROOP_CAUSES = usualCauses('a supply or a threshold that sags with the output', 'slow noise');
/** In standard deviations: how much more than droop allows the bits within one word may correlate. */
const MOST_WITHIN_WORD = 1.5;
const WEAK = 0.05;
const LONGEST_SHORT_LAG = BLOCK_BITS / 2;
/** The sum of 1/lag over the spectrum's lags, with room for the long ones. */
const HARMONIC_SUM = 11;
/** This many other lags that are no multiple of the strongest rule out one echo. */
const MANY_LAGS = 4;

/** Short lags are far likelier to be at fault, so each lag takes odds in proportion to 1/lag. */
export const lagTries = (lag: number): number => HARMONIC_SUM * Math.min(lag, LONGEST_SHORT_LAG);

/** Returns z² for a sum of products, less an allowance for its long tail. README.md derives it. */
export function powerOf(total: number, variance: number, weight = 1): number {
  return total ** 2 / (variance + 2 * weight * Math.abs(total) || 1);
}

function powerAtLag({ products, pairsAt }: Spectrum, lag: number): number {
  const pairs = pairsAt(lag);
  return lag === 0 || pairs === 0 ? 0 : powerOf(products[lag]!, pairs);
}

/** Returns the power at each of the spectrum's lags, with the sign of its correlation. */
export function signedPowers(spectrum: Spectrum): Float64Array {
  return spectrum.products.map((total, lag) => Math.sign(total) * powerAtLag(spectrum, lag));
}

/** Returns the surprise of each lag that could be the strongest, or matter beside it. */
function surprisingLags(spectrum: Spectrum): Map<number, number> {
  const surprises = new Map<number, number>();
  let least = -Infinity;
  for (let lag = 1; lag < spectrum.products.length; lag++) {
    const surprise = powerAtLag(spectrum, lag) / 2 - Math.log(2 * lagTries(lag));
    if (surprise <= least) continue;
    surprises.set(lag, surprise);
    least = Math.min(surprise, SURPRISE_LIMIT / 2);
  }
  return surprises;
}

/** Finds the lag at which the bits correlate most. `mean` is that of all bits, as −1 and 1. */
export function strongestLag(spectrum: Spectrum, longLags: LongLags, mean: number): Signal {
  const surprises = surprisingLags(spectrum);
  const [peak, highest] = [...surprises].reduce((most, each) => (each[1] > most[1] ? each : most));
  const short = { lag: peak, sum: spectrum.products[peak]!, pairs: spectrum.pairsAt(peak) };
  const long = longLags.sums.map((tally) => withoutBias(tally, mean));
  const best = mostSurprising(
    [short, ...long].map((tally) => {
      return {
        ...tally,
        power: powerOf(tally.sum, tally.pairs),
        degrees: 1,
        tries: lagTries(tally.lag),
      };
    }),
  )!;
  let { lag } = best;
  let correlation = best.sum / Math.max(1, best.pairs);
  if (lag === peak && isBeyondChance(best)) {
    if (isWrapped(lag, longLags, mean)) lag = BLOCK_BITS - lag;
    if (spectrum.blocks > 1) correlation = unwrapped(correlation, lag, longLags, mean);
  }
  const strength = Math.min(1, Math.abs(correlation) / (1 - mean ** 2 || 1));
  const figure = rounded(Math.sign(correlation) * strength);
  // A strong echo also widens the noise at every other lag.
  const least = Math.max(SURPRISE_LIMIT / 2, (strength * highest) / 50);
  const others = [...surprises].filter(
    ([other, surprise]) => surprise > least && other % peak !== 0,
  );
  const cause = causesAt(lag, correlation, others.length >= MANY_LAGS);
  const which = lag === 1 ? 'the one' : `the one ${grouped(lag)} bits`;
  const message = `Each bit correlates by ${figure} with ${which} before it: ${cause}.`;
  const { power, degrees, tries } = best;
  return {
    finding: { kind: 'correlation', message, strength: figure, lagBits: lag },
    form: 'lag',
    gain: best.pairs * correlation ** 2,
    strength,
    power,
    degrees,
    tries,
  };
}

function causesAt(lag: number, correlation: number, hasManyLags: boolean): string {
  const oscillators = 'oscillators with too little jitter';
  if (lag === 1 && correlation > 0)
    return usualCauses(
      'sampling that is too fast for the noise',
      'a latch that remembers its last bit',
      oscillators,
    );
  if (lag < 8)
    return usualCauses(oscillators, 'feedback from earlier bits', 'a filter or a corrector');
  if (hasManyLags)
    return `they correlate at many unrelated distances too, and ${usualCauses(oscillators, 'a software generator')}`;
  return usualCauses(
    'crosstalk or an echo',
    'a reused buffer',
    oscillators,
    'a software generator',
  );
}

/** Corrects for the pairs round a block's end, which add nothing unless the bits are periodic. */
function unwrapped(correlation: number, lag: number, longLags: LongLags, mean: number): number {
  const corrected = (correlation * BLOCK_BITS) / (BLOCK_BITS - lag);
  if (lag < BLOCK_BITS / 16) return corrected;
  const { sum: total, pairs } = withoutBias(longLags.sumAt(lag), mean);
  const isClear = powerOf(total, pairs) > 100;
  return isClear && Math.abs(total / pairs) < Math.abs(corrected) ? total / pairs : corrected;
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
    // A strong droop ties a word's own bits too, but then its gain speaks for it.
    const isSlowNoise =
      total > 0 &&
      correlation < WEAK &&
      excessWithinWord(products, bits, width, total / variance) > MOST_WITHIN_WORD;
    const word = width === 8 ? 'byte' : `${width}-bit word`;
    const message = `The number of ones in each ${word} correlates by ${rounded(correlation)} with that in the one before: ${isSlowNoise ? DRIFT_CAUSES : DROOP_CAUSES}.`;
    return {
      finding: { kind: 'correlation', message, strength: rounded(correlation), lagBits: width },
      form: 'lag',
      gain: variance * (correlation / width) ** 2 * (isSlowNoise ? 0.6 : 1),
      strength: Math.abs(correlation),
      lagWeight,
      power: powerOf(total, variance, width),
      degrees: 1,
      tries: DROOP_WIDTHS.length,
    };
  });
  return mostSurprising(signals)!;
}

/** Droop ties a word to the one before, but slow noise also ties its own bits together. Returns that as z. */
function excessWithinWord(
  products: Float64Array,
  bits: number,
  width: number,
  peak: number,
): number {
  let excess = 0;
  let variance = 0;
  for (let lag = 1; lag < width; lag++) {
    const inOneWord = 1 - lag / width;
    excess += inOneWord * (products[lag]! - (bits * peak * lag) / width);
    variance += bits * inOneWord ** 2;
  }
  return excess / Math.sqrt(variance);
}
