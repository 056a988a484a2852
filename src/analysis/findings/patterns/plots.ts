import { sum } from '../../histogram.js';
import { indexOfLargest, SURPRISE_LIMIT, surpriseOf } from '../evidence.js';
import { lagTries, powerOf, signedPowers } from './correlation.js';
import type { LagSum } from './long-lags.js';
import { BLOCK_BITS, type Spectrum } from './spectrum.js';
import { searchedBins } from './tones.js';
import type { Trace, TraceSpectrum } from './trace.js';

const POINTS = 240;

export interface Point {
  x: number;
  y: number;
}

/** Points from left to right, and the band around `centre` that random bits stay in. */
export interface Plot {
  points: Point[];
  centre: number;
  halfBand: number;
}

export interface Plots {
  /** What periods and lags count. */
  unit: 'bit' | 'sample';
  /** Standard deviations, by the period. */
  spectrum: Plot;
  /** Standard deviations, by the lag. */
  correlation: Plot;
  /** The share of ones, or the samples' mean, by the offset in bytes. */
  level: Plot;
  /** The samples' standard deviation, by the offset. */
  spread?: Plot;
}

/** Keeps the point furthest from 0 in each of some equal steps of log x. */
export function thinned(points: Point[]): Point[] {
  const xs = points.map(({ x }) => x);
  const span = Math.log(xs[indexOfLargest(xs)] ?? 1);
  const kept: Point[] = [];
  for (const point of points) {
    const step = Math.floor((POINTS * Math.log(point.x)) / span);
    if (Math.abs(point.y) >= Math.abs(kept[step]?.y ?? 0)) kept[step] = point;
  }
  return kept.filter(Boolean);
}

/** Returns the distance from the mean at which the largest of `tries` normal values is a finding. */
export const limitOf = (tries: number): number => Math.sqrt(2 * (SURPRISE_LIMIT + Math.log(tries)));

export function spectrumPlot(fast: Spectrum, slow: TraceSpectrum): Plot {
  const spectra = [
    { power: fast.power, step: 1 / BLOCK_BITS, bits: fast.bits, blocks: fast.blocks },
    { ...slow, blocks: 1 },
  ];
  const halfBand = limitOf(BLOCK_BITS / 2);
  const points = spectra.flatMap(({ power, step, bits, blocks }) => {
    const [first, end] = searchedBins(power.length, step, bits);
    // The spectra differ in their numbers of bins, so scale each to one limit.
    const scale = halfBand / limitOf(end - first);
    return Array.from(power.subarray(first, end), (value, at) => {
      const surprise = surpriseOf({ power: value / blocks, degrees: 2 * blocks, tries: 1 });
      return { x: 1 / ((first + at) * step), y: scale * Math.sqrt(2 * surprise) };
    });
  });
  return { points: thinned(points), centre: 0, halfBand };
}

export function correlationPlot(spectrum: Spectrum, longLags: LagSum[]): Plot {
  const short = [...signedPowers(spectrum).entries()].slice(1, spectrum.bits);
  const long = longLags
    .filter(({ pairs }) => pairs > 0)
    .map(({ lag, sum, pairs }): [number, number] => [lag, Math.sign(sum) * powerOf(sum, pairs)]);
  return lagPlot([...short, ...long]);
}

/** Plots each lag's z², which has the sign of its correlation. */
export function lagPlot(powers: [lag: number, power: number][]): Plot {
  const halfBand = limitOf(2 * lagTries(1));
  const points = powers.map(([lag, power]) => {
    // Longer lags have wider limits, so scale each to the first one's.
    const scale = halfBand / limitOf(2 * lagTries(lag));
    return { x: lag, y: scale * Math.sign(power) * Math.sqrt(Math.abs(power)) };
  });
  return { points: thinned(points), centre: 0, halfBand };
}

export function biasPlot({ sums, blockBits }: Trace): Plot {
  const blocks = Math.ceil(sums.length / (POINTS / 2)) || 1;
  const bits = blocks * blockBits;
  const points = Array.from({ length: Math.floor(sums.length / blocks) }, (_, at) => {
    const total = sum(sums.subarray(at * blocks, (at + 1) * blocks));
    return { x: (at * bits) / 8, y: (1 + total / bits) / 2 };
  });
  // Four standard deviations. Drift and bias are found from all the points together.
  return { points, centre: 0.5, halfBand: 2 / Math.sqrt(bits) };
}
