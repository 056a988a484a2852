import { histogramOf } from '../../histogram.js';
import { surpriseOf } from '../evidence.js';
import type { Excerpts } from '../excerpts.js';
import { lagPlot, limitOf, thinned, type Plot, type Plots } from '../patterns/plots.js';
import type { Aspect } from './scores.js';
import { momentsOf, type Levels } from './shape.js';
import type { Waves } from './waves.js';

const MOST_POINTS = 120;
const FEWEST_SAMPLES_A_POINT = 100;
/** The median step between two Gaussian values, in their standard deviations. */
const MEDIAN_STEP = 0.954;
const EMPTY: Plot = { points: [], centre: 0, halfBand: 1 };

/** For bytes that are no single series of samples. */
export const NO_PLOTS: Plots = {
  unit: 'sample',
  spectrum: EMPTY,
  correlation: EMPTY,
  level: EMPTY,
};

export function samplePlots(
  { spectrum, lagPowers }: Waves,
  overview: Excerpts,
  levels: Levels,
): Plots {
  const { ratios, step, degrees, first, end } = spectrum;
  const points = Array.from(ratios.subarray(first, end), (power, at) => {
    const surprise = surpriseOf({ power, degrees, tries: 1 });
    return { x: 1 / ((first + at) * step), y: Math.sqrt(2 * surprise) };
  });
  return {
    unit: 'sample',
    spectrum: { points: thinned(points), centre: 0, halfBand: limitOf(end - first) },
    correlation: lagPlot([...lagPowers.entries()].slice(1)),
    level: plotAlong(overview, levels, 'centre'),
    spread: plotAlong(overview, levels, 'spread'),
  };
}

function plotAlong(overview: Excerpts, levels: Levels, aspect: Aspect): Plot {
  const samples = overview.joined;
  const count = Math.min(MOST_POINTS, Math.floor(samples.length / FEWEST_SAMPLES_A_POINT));
  if (count < 2) return EMPTY;
  const size = Math.floor(samples.length / count);
  const points = Array.from({ length: count }, (_, at) => {
    const counts = histogramOf(samples.subarray(at * size, (at + 1) * size));
    return { x: overview.offsetOf(at * size), y: momentsOf(counts, levels)[aspect] };
  });
  const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1]!;
  // The steps between neighbours measure the noise, even if the samples correlate.
  const steps = points.slice(1).map(({ y }, at) => Math.abs(y - points[at]!.y));
  const { spread } = momentsOf(histogramOf(samples), levels);
  const ifIndependent = spread / Math.sqrt(aspect === 'centre' ? size : 2 * size);
  const halfBand = 4 * Math.max(ifIndependent, median(steps) / MEDIAN_STEP);
  return { points, centre: median(points.map(({ y }) => y)), halfBand };
}
