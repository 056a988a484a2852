import { grouped } from '../../../support/sizes.js';
import { histogramOf, sum } from '../../histogram.js';
import { isBeyondChance, mostSurprising, type Statistic } from '../evidence.js';
import type { Excerpts } from '../excerpts.js';
import { rounded, usualCauses, type Finding, type Moments } from '../finding.js';
import { scoresOf, type Aspect } from './scores.js';
import { momentsOf, type Levels } from './shape.js';
import type { SampleSignal } from './waves.js';

const MOST_CELLS = 2 ** 17;
const SHORTEST_STRETCH = 16;
/** Over shorter blocks, drift could not be told from a correlation of neighbouring samples. */
const SHORTEST_DRIFT = 256;
/** The noise of correlated samples is measured on at least this many blocks. */
const NOISE_BLOCKS = 96;
/** The median of a chi-square with one degree of freedom. */
const MEDIAN_SQUARE = 0.455;
/** A change is named in place of drift if it accounts for this share of the drift's effect. */
const SUDDEN = 0.85;

/** The cells from `start` up to `end`, and the z² of their sum. */
interface Stretch {
  start: number;
  end: number;
  power: number;
}

export interface SlowChanges {
  /** A sudden change if there is one, and else drift, whether or not chance explains it. */
  signal: SampleSignal | undefined;
  /** Whether it stands even if the samples correlate. */
  isSure: boolean;
}

/** Looks for a stretch of samples that differs from the rest, and for drift. */
export function slowChangesOf(overview: Excerpts, levels: Levels, aspect: Aspect): SlowChanges {
  const samples = overview.joined;
  const { ofValue, variance } = scoresOf(histogramOf(samples), levels, aspect);
  const sums = new RunningSums(samples, ofValue);
  const effectOf = (gain: number): number => gain / (samples.length * variance);
  const { stretch, statistic } = strongestStretch(sums);
  const drift = strongestDrift(sums);
  const trend = sums.trend();
  const driftGain = Math.max(trend, drift?.gain ?? 0);
  if (isBeyondChance(statistic) && stretch.power > Math.max(trend, SUDDEN * driftGain)) {
    const describe = (): Finding =>
      describeChange(
        overview,
        levels,
        stretch.start * sums.cell,
        stretch.end === sums.cells ? undefined : stretch.end * sums.cell,
      );
    return { signal: { ...statistic, effect: effectOf(stretch.power), describe }, isSure: true };
  }
  const surest = mostSurprising([statistic, ...(drift ? [drift] : [])])!;
  const blocks = drift?.blocks ?? 2;
  const describe = (): Finding => describeDrift(overview, levels, aspect, blocks);
  return {
    signal: { ...surest, effect: effectOf(driftGain), describe },
    isSure: isBeyondChance(statistic),
  };
}

/** The sums of the scores, from the start up to each cell of a few samples. */
class RunningSums {
  /** The samples in a cell. */
  readonly cell: number;
  readonly cells: number;
  readonly #below: Float64Array;

  constructor(samples: Uint8Array, scores: Float64Array) {
    this.cell = Math.ceil(samples.length / MOST_CELLS);
    this.cells = Math.floor(samples.length / this.cell);
    const below = new Float64Array(this.cells + 1);
    for (let cell = 0, total = 0; cell < this.cells; cell++) {
      for (let at = cell * this.cell; at < (cell + 1) * this.cell; at++)
        total += scores[samples[at]!]!;
      below[cell + 1] = total;
    }
    this.#below = below.map((total, cell) => total - (below.at(-1)! * cell) / this.cells);
  }

  stretch(start: number, end: number): Stretch {
    const cells = end - start;
    const variance = this.cell * cells * (1 - cells / this.cells);
    const total = this.#below[end]! - this.#below[start]!;
    return { start, end, power: variance > 0 ? total ** 2 / variance : 0 };
  }

  /** Returns the sums of `count` equal blocks, in standard deviations of independent samples. */
  blocks(count: number): number[] {
    const edgeOf = (block: number): number => Math.floor((block * this.cells) / count);
    return Array.from({ length: count }, (_, block) => {
      const [start, end] = [edgeOf(block), edgeOf(block + 1)];
      return (this.#below[end]! - this.#below[start]!) / Math.sqrt(this.cell * (end - start));
    });
  }

  /** Returns how much correlation multiplies the variance of a sum of this many cells. */
  inflation(cells: number): number {
    const count = Math.min(this.cells, Math.max(NOISE_BLOCKS, Math.floor(this.cells / cells)));
    // The median step between neighbouring blocks is hardly moved by a change or a slow drift.
    const blocks = this.blocks(count);
    const steps = Float64Array.from(blocks.slice(1), (block, at) => (block - blocks[at]!) ** 2 / 2);
    return Math.max(1, steps.sort()[steps.length >> 1]! / MEDIAN_SQUARE);
  }

  /** Returns the z² of a straight slope. */
  trend(): number {
    return (12 * sum(this.#below) ** 2) / (this.cell * this.cells ** 3);
  }
}

/** Tries every split of the samples in two, and windows whose lengths are powers of two. */
function strongestStretch(sums: RunningSums): { stretch: Stretch; statistic: Statistic } {
  const { cells } = sums;
  const shortest = Math.ceil(SHORTEST_STRETCH / sums.cell);
  const split = bestOf(shortest, cells - shortest, 1, (start) => sums.stretch(start, cells));
  const stretches = [split];
  for (let length = shortest; length < cells / 2; length *= 2)
    stretches.push(
      bestOf(0, cells - length, Math.ceil(length / 2), (at) => sums.stretch(at, at + length)),
    );
  const statistics = stretches.map((stretch) => {
    const length = Math.min(stretch.end - stretch.start, stretch === split ? split.start : cells);
    const places = stretch === split ? cells : (2 * cells) / length;
    const power = stretch.power / sums.inflation(Math.max(1, length));
    return { stretch, power, degrees: 1, tries: Math.max(1, places) * stretches.length };
  });
  const { stretch: found, ...statistic } = mostSurprising(statistics)!;
  const start = bestOf(0, found.end - 1, 1, (at) => sums.stretch(at, found.end)).start;
  const fitted = bestOf(start + 1, cells, 1, (end) => sums.stretch(start, end));
  // A second edge must earn its place, since chance alone makes it fit a little better.
  return { stretch: fitted.power > 1.1 * split.power + 20 ? fitted : split, statistic };
}

function bestOf(
  first: number,
  last: number,
  step: number,
  stretchAt: (at: number) => Stretch,
): Stretch {
  let best = { start: 0, end: 1, power: 0 };
  for (let at = first; at <= last; at += step) {
    const stretch = stretchAt(at);
    if (stretch.power > best.power) best = stretch;
  }
  return best;
}

/** Finds the number of blocks whose sums vary most beyond chance. */
function strongestDrift(
  sums: RunningSums,
): (Statistic & { blocks: number; gain: number }) | undefined {
  const counts = [];
  for (let count = 4; count * SHORTEST_DRIFT <= sums.cells * sums.cell; count *= 2)
    counts.push(count);
  const statistics = counts.map((blocks) => {
    const chiSquare = sum(sums.blocks(blocks).map((block) => block ** 2));
    const degrees = blocks - 1;
    const gain = chiSquare - degrees - 2 * Math.sqrt(2 * degrees);
    return { blocks, gain, power: chiSquare / degrees, degrees, tries: counts.length };
  });
  return mostSurprising(statistics);
}

/** Without `end`, the change lasts. */
function describeChange(overview: Excerpts, levels: Levels, start: number, end?: number): Finding {
  const samples = overview.joined;
  const inside = histogramOf(samples.subarray(start, end));
  const outside = histogramOf(samples).map((count, value) => count - inside[value]!);
  const [after, before] = [inside, outside].map((counts): Moments => {
    const { centre, spread } = momentsOf(counts, levels);
    return { centre: rounded(centre, 5), spread: rounded(spread, 4) };
  }) as [Moments, Moments];
  const offset = overview.offsetOf(start);
  const length = end === undefined ? undefined : overview.offsetOf(end) - offset;
  const [where, elsewhere] =
    length === undefined
      ? [`From about offset ${grouped(offset)} on, the samples`, 'before']
      : [`About ${grouped(length)} samples from offset ${grouped(offset)}`, 'elsewhere'];
  const cause = usualCauses(
    'a change of gain, supply or wiring',
    'interference',
    'a noise source that failed',
  );
  const message = `${where} have a mean of ${after.centre} and a standard deviation of ${after.spread}, against ${before.centre} and ${before.spread} ${elsewhere}: ${cause}.`;
  return {
    kind: 'change',
    message,
    offset,
    ...(length !== undefined && { length }),
    ...after,
    before,
  };
}

function describeDrift(
  overview: Excerpts,
  levels: Levels,
  aspect: Aspect,
  blocks: number,
): Finding {
  const samples = overview.joined;
  const size = Math.floor(samples.length / blocks);
  // A block's even and odd samples share its drift but not its noise, so their covariance is the drift's.
  const [even, odd] = [0, 1].map((parity) => {
    const figures = Array.from({ length: blocks }, (_, block) => {
      const counts = new Float64Array(256);
      for (let at = block * size + parity; at < (block + 1) * size; at += 2)
        counts[samples[at]!]!++;
      return momentsOf(counts, levels)[aspect];
    });
    const mean = sum(figures) / blocks;
    return figures.map((figure) => figure - mean);
  }) as [number[], number[]];
  const strength = rounded(
    Math.sqrt(Math.abs(sum(even.map((figure, at) => figure * odd[at]!))) / blocks),
  );
  const length = Math.round(overview.offsetOf(samples.length) / blocks);
  const what = aspect === 'centre' ? 'mean' : 'standard deviation';
  const cause = usualCauses('a changing temperature or supply', 'flicker (1/f) noise');
  const message = `The samples' ${what} wanders by about ${strength} from one stretch of ${grouped(length)} samples to another: ${cause}.`;
  return { kind: 'drift', message, strength, length };
}
