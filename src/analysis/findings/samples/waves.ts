import { grouped } from '../../../support/sizes.js';
import { histogramOf, sum } from '../../histogram.js';
import { transformOf } from '../../numerics/fourier.js';
import { indexOfLargest, surpriseOf, type Statistic } from '../evidence.js';
import { periodText, rounded, usualCauses, type Finding } from '../finding.js';
import { lagTries, powerOf } from '../patterns/correlation.js';
import { searchedBins } from '../patterns/tones.js';
import { CUT_ALLOWANCE } from '../patterns/trace.js';
import { scoresOf, type Aspect } from './scores.js';
import { momentsOf, type Levels } from './shape.js';

const LONGEST_BLOCK = 2 ** 17;
const MOST_BLOCKS = 16;
const MOST_LAGS = 32_768;
/** The widths, in bins that the samples resolve, of the stretches that give the noise floor. */
const FLOOR_WIDTH = { least: 6, most: 512 };
const FLOOR_BINS = 256;
/** Mains hum keeps its phase for about this many cycles. */
const STEADY_CYCLES = 64;

/** The strongest sign of one flaw in raw samples. */
export interface SampleSignal extends Statistic {
  /** The share of the scores' variance that it accounts for. Of a lag, the correlation. */
  effect: number;
  /** Measures it in the samples' own units. */
  describe: () => Finding;
}

export interface Waves {
  tone?: SampleSignal;
  lag?: SampleSignal;
  /** Whether the lag is a whole number of the tone's half cycles. */
  isToneOnComb: boolean;
  /** For each bin of `step` cycles a sample: the power over that of the noise around it. */
  spectrum: { ratios: Float64Array; step: number; degrees: number; first: number; end: number };
  /** For each lag: z², with the sign of the correlation. */
  lagPowers: Float64Array;
}

/** Looks for a tone and for a correlation in the first two million samples. */
export function wavesOf(head: Uint8Array, levels: Levels, aspect: Aspect): Waves {
  const blocks = Math.min(MOST_BLOCKS, Math.ceil(head.length / LONGEST_BLOCK));
  const length = Math.min(LONGEST_BLOCK, Math.floor(head.length / blocks));
  const samples = head.subarray(0, blocks * length);
  const counts = histogramOf(samples);
  const { ofValue, variance } = scoresOf(counts, levels, aspect);
  const size = Math.min(LONGEST_BLOCK, 2 ** Math.ceil(Math.log2(2 * length)));
  const transform = transformOf(size);
  const power = new Float64Array(size / 2 + 1);
  for (let start = 0; start < samples.length; start += length) {
    transform.input.fill(0);
    for (let at = 0; at < length; at++) transform.input[2 * at] = ofValue[samples[start + at]!]!;
    const bins = transform.run();
    for (let bin = 0; bin < power.length; bin++)
      power[bin]! += (bins[2 * bin]! ** 2 + bins[2 * bin + 1]! ** 2) / samples.length;
  }
  transform.input.fill(0);
  for (let bin = 0; bin < size; bin++) transform.input[2 * bin] = power[Math.min(bin, size - bin)]!;
  const inverse = transform.run();
  const productsAt = (lag: number): number => (inverse[2 * lag]! * samples.length) / size;
  const lagPowers = new Float64Array(Math.min(MOST_LAGS, length >> 2)).map((_, lag) =>
    lag === 0 ? 0 : Math.sign(productsAt(lag)) * powerOf(productsAt(lag), samples.length),
  );
  const lagAt = (lag: number): Statistic => {
    return { power: Math.abs(lagPowers[lag]!), degrees: 1, tries: lagTries(lag) };
  };
  const lag = 1 + indexOfLargest(lagPowers.subarray(1).map((_, at) => surpriseOf(lagAt(at + 1))));

  const [first, end] = searchedBins(power.length, 1 / size, length);
  const ratios = overFloor(power, size / length);
  const bin = first + indexOfLargest(ratios.subarray(first, end));
  const { centre } = momentsOf(counts, levels);
  const deviations = levels.map((level) => level - centre);
  const figures = aspect === 'centre' ? deviations : centred(deviations.map(Math.abs), counts);
  const tone = {
    power: ratios[bin]!,
    degrees: 2 * blocks,
    tries: end - first,
    effect: (2 * sum(power.subarray(bin - 2, bin + 3))) / (size * variance),
    describe: () => describeTone(samples, figures, refined(samples, figures, bin, size), aspect),
  };
  return {
    tone: end > first ? tone : undefined,
    lag:
      lag < lagPowers.length
        ? {
            ...lagAt(lag),
            effect: Math.abs(productsAt(lag)) / (samples.length * variance),
            describe: () => describeLag(samples, figures, lag, aspect),
          }
        : undefined,
    isToneOnComb:
      end > first && lag > 1 && Math.abs(Math.sin((2 * Math.PI * lag * bin) / size)) < 0.3,
    spectrum: { ratios, step: 1 / size, degrees: 2 * blocks, first, end },
    lagPowers,
  };
}

function centred(figures: Float64Array, counts: Float64Array): Float64Array {
  const { centre } = momentsOf(counts, figures);
  return figures.map((figure) => figure - centre);
}

/** Divides the power by that of the noise nearby, so that correlated noise shows no tone. */
function overFloor(power: Float64Array, padding: number): Float64Array {
  const ratios = new Float64Array(power.length);
  for (let start = 1; start < power.length;) {
    const resolved = Math.min(FLOOR_WIDTH.most, Math.max(FLOOR_WIDTH.least, start / padding / 4));
    const width = Math.round(resolved * padding);
    const around = power.slice(Math.max(1, start - width), start + 2 * width);
    // Neighbouring bins of a padded block are alike, and a median needs only some.
    const step = Math.ceil(around.length / FLOOR_BINS);
    const some = around.filter((_, at) => at % step === 0).sort();
    const floor = Math.max(CUT_ALLOWANCE, some[some.length >> 1]! / Math.LN2);
    const end = Math.min(power.length, start + width);
    for (let bin = start; bin < end; bin++) ratios[bin] = power[bin]! / floor;
    start = end;
  }
  return ratios;
}

function describeLag(
  samples: Uint8Array,
  figures: Float64Array,
  lag: number,
  aspect: Aspect,
): Finding {
  let [products, squares] = [0, 0];
  for (let at = lag; at < samples.length; at++) {
    products += figures[samples[at]!]! * figures[samples[at - lag]!]!;
    squares += figures[samples[at]!]! ** 2;
  }
  const strength = rounded(products / squares, Math.abs(products / squares) > 0.99 ? 4 : 2);
  const what = aspect === 'centre' ? 'Each sample' : "Each sample's distance from the mean";
  const which = lag === 1 ? 'the one' : `the one ${grouped(lag)} samples`;
  const cause =
    lag === 1 && strength > 0
      ? usualCauses(
          'sampling that is too fast for the noise',
          'slow noise from the supply or the sensor',
        )
      : usualCauses('a filter', 'an echo or crosstalk', 'an oscillator', 'reads that overlap');
  const message = `${what} correlates by ${strength} with ${which} before it: ${cause}.`;
  return { kind: 'correlation', message, strength, lagBits: 8 * lag };
}

/** Returns the frequency, to an eighth of a bin, at which the wave near `bin` is strongest. */
function refined(samples: Uint8Array, figures: Float64Array, bin: number, size: number): number {
  const frequencies = Array.from({ length: 11 }, (_, at) => (bin + (at - 5) / 8) / size);
  const amplitudes = frequencies.map(
    (frequency) => amplitudeOf(samples, figures, frequency, size).amplitude,
  );
  return frequencies[indexOfLargest(amplitudes)]!;
}

function describeTone(
  samples: Uint8Array,
  figures: Float64Array,
  frequency: number,
  aspect: Aspect,
): Finding {
  // Short blocks follow a tone whose frequency moves, but need more of it to rise above the noise.
  const longest = Math.min(LONGEST_BLOCK, samples.length / 2);
  const lengths = [Math.min(longest, STEADY_CYCLES / frequency), longest / 4, longest];
  const measured = lengths.map((length) => amplitudeOf(samples, figures, frequency, length));
  const { amplitude } = measured.find(({ isClear }) => isClear) ?? measured.at(-1)!;
  const strength = rounded(amplitude);
  const period = rounded(1 / frequency, 5);
  const what =
    aspect === 'centre' ? 'The samples swing' : "The samples' distance from the mean swings";
  const cause = usualCauses('mains hum', 'a switching supply', 'a clock nearby');
  const message = `${what} by ${strength} either way, with a period of ${periodText(period)} samples: ${cause}.`;
  return { kind: 'tone', message, strength, periodBits: 8 * period };
}

/** Measures a wave in blocks of about `blockLength` samples, less what their noise adds to it. */
function amplitudeOf(
  samples: Uint8Array,
  figures: Float64Array,
  frequency: number,
  blockLength: number,
): { amplitude: number; isClear: boolean } {
  const cycles = Math.max(1, Math.floor(frequency * Math.min(samples.length, blockLength)));
  const length = Math.min(samples.length, Math.round(cycles / frequency));
  const angles = Float64Array.from({ length }, (_, at) => 2 * Math.PI * frequency * at);
  const [cosines, sines] = [angles.map(Math.cos), angles.map(Math.sin)];
  const blocks = Math.floor(samples.length / length);
  let [power, squares] = [0, 0];
  for (let start = 0; start < blocks * length; start += length) {
    let [re, im] = [0, 0];
    for (let at = 0; at < length; at++) {
      const figure = figures[samples[start + at]!]!;
      re += figure * cosines[at]!;
      im += figure * sines[at]!;
      squares += figure ** 2;
    }
    power += re ** 2 + im ** 2;
  }
  const amplitude = (2 * Math.sqrt(Math.max(0, power - squares) / blocks)) / length;
  return { amplitude, isClear: power > 10 * squares };
}
