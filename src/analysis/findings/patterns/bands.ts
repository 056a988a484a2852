import { grouped } from '../../../support/sizes.js';
import { sum } from '../../histogram.js';
import { chiSquareExponent, mostSurprising, statisticOf, type Signal } from '../evidence.js';
import { percent, rounded, roundedNear, usualCauses, type Finding } from '../finding.js';
import { DRIFT_CAUSES, type Scale } from './scales.js';
import { BLOCK_BITS, type Spectrum } from './spectrum.js';
import { searchedBins, TONE_CAUSES } from './tones.js';

/** The widths of the bands are the powers of two, from one bin to half the spectrum. */
const LEVELS = 15;
/** A wider band is more simply told as a correlation of near bits, so its gain counts for less. */
const WIDE = { bins: BLOCK_BITS / 32, preference: 0.4 };
/** A band is a tone if its frequencies differ by less than this ratio. */
const NARROW = 1.5;
/** A tone moves if its band has this many times the amplitude of its highest peak. */
const SPREAD = 1.15;
/** The sums of fewer or shorter blocks take too few values for the bound on their lower tail. */
const STEADY = { blocks: 32, bits: 1024 };
/** Too much power, too little, and sums that are too steady, each take a third of the odds. */
const PARTS = 3;

const SERVO_CAUSES = usualCauses(
  'a servo that steers the bias',
  'a high-pass filter',
  'a code that balances the bits',
);

/** The bins from `start` up to `end`. */
interface Band {
  start: number;
  end: number;
}

/** Finds the band whose power is furthest from chance, above or below it. `peak` is the best steady tone. */
export function strongestBand(
  spectrum: Spectrum,
  scales: Scale[],
  bits: number,
  peak?: Signal,
): Signal | undefined {
  const { rawPower } = spectrum;
  const blocks = spectrum.bits / BLOCK_BITS;
  const first = Math.ceil(1 / Math.min(1, blocks / 8));
  const [, end] = searchedBins(rawPower.length, 1 / BLOCK_BITS, spectrum.bits);
  const below = new Float64Array(rawPower.length + 1);
  for (let bin = 0; bin < rawPower.length; bin++) below[bin + 1] = below[bin]! + rawPower[bin]!;
  const signals = tooSteady(scales);
  for (let width = 1; width < 2 ** LEVELS; width *= 2) {
    const step = Math.ceil(width / 2);
    const tries = (PARTS * LEVELS * (end - first)) / step;
    // A band that is narrower than the sample can resolve would only repeat its neighbours.
    if (width * blocks < 1 || first + width > end) continue;
    for (const start of extremeStarts(below, { start: first, end }, width, step)) {
      const ratio = (below[start + width]! - below[start]!) / (width * blocks);
      const statistic = statisticOf(chiSquareExponent(ratio, 2 * width * blocks), tries);
      const gain = bits * Math.min(1, statistic.power / spectrum.bits);
      const band = { start: start === first ? 0 : start, end: start + width };
      const finding = describe(band, ratio);
      const preference = width > WIDE.bins ? WIDE.preference : 1;
      signals.push({ finding, form: 'band', gain: gain * preference, strength: 0, ...statistic });
    }
  }
  const best = mostSurprising(signals);
  if (best === undefined) return undefined;
  // A strong tone leaks into a wide band, and is the simpler account of it.
  const isLeak = peak !== undefined && peak.gain > best.gain / 2;
  return asUnsteadyTone(best, spectrum, peak) ?? (isLeak ? { ...best, gain: best.gain / 2 } : best);
}

/** Returns the starts of the bands of one width that have the least and the most power. */
function extremeStarts(below: Float64Array, all: Band, width: number, step: number): number[] {
  let weakest = all.start;
  let strongest = all.start;
  let least = Infinity;
  let most = -Infinity;
  for (let start = all.start; start + width <= all.end; start += step) {
    const power = below[start + width]! - below[start]!;
    if (power < least) [least, weakest] = [power, start];
    if (power > most) [most, strongest] = [power, start];
  }
  return [weakest, strongest];
}

/** A band that starts at bin 0 reaches down to the slowest waves. */
function describe({ start, end }: Band, ratio: number): Finding {
  const strength = ratio < 0.5 ? rounded(ratio) : roundedNear(ratio, 1);
  const periodBits = rounded(BLOCK_BITS / end, 3);
  const longest = rounded(BLOCK_BITS / start, 3);
  const isSlow = end > 4 * start;
  const periods = start === 0 ? `over ${grouped(periodBits)}` : `${periodBits} to ${longest}`;
  const figures: Partial<Finding> = start === 0 ? { periodBits } : { range: [periodBits, longest] };
  const seen = `At periods of ${periods} bits, the bits have ${strength} times the power of random ones`;
  if (ratio > 1 && isSlow && end <= WIDE.bins + 8) {
    const message = `${seen}, so their share of ones wanders: ${DRIFT_CAUSES}.`;
    return { kind: 'drift', message, strength, ...figures };
  }
  const cause =
    ratio < 1 && isSlow
      ? SERVO_CAUSES
      : usualCauses('a filter', 'a resonance', 'an oscillator with too little jitter');
  return { kind: 'correlation', message: `${seen}: ${cause}.`, strength, ...figures };
}

/** Finds blocks whose counts of ones vary too little. They reach slower waves than the spectrum. */
function tooSteady(scales: Scale[]): Signal[] {
  const usable = scales.filter(({ bits, count }) => bits >= STEADY.bits && count >= STEADY.blocks);
  return usable.map(({ bits, count, total, squares }) => {
    const ratio = Math.min(1, (squares - total ** 2 / count) / (bits * (count - 1)));
    const statistic = statisticOf(chiSquareExponent(ratio, count - 1), PARTS * usable.length);
    const strength = ratio < 0.5 ? rounded(ratio) : roundedNear(ratio, 1);
    const length = bits / 8;
    const message = `The count of ones in ${grouped(length)} bytes has only ${strength} times the variance of chance: ${SERVO_CAUSES}.`;
    const finding = { kind: 'correlation', message, strength, length } as const;
    return {
      finding,
      form: 'band',
      gain: Math.min(bits * count, statistic.power),
      strength: 0,
      ...statistic,
    };
  });
}

/** Measures a narrow band of too much power as one tone whose frequency moves. */
function asUnsteadyTone(signal: Signal, spectrum: Spectrum, peak?: Signal): Signal | undefined {
  const { range, strength: ratio = 0 } = signal.finding;
  if (range === undefined || ratio <= 1 || range[1] > NARROW * range[0]) return undefined;
  const blocks = spectrum.bits / BLOCK_BITS;
  const excess = spectrum.rawPower.map((power) => power - blocks);
  // The band's true edges enclose the most power above a floor, which keeps the noise out.
  const floor = Math.min((blocks * (ratio - 1)) / 3, 2 * Math.sqrt(blocks) + blocks);
  const middle = Math.round(BLOCK_BITS / range[0] + BLOCK_BITS / range[1]) >> 1;
  const start = edgeOf(excess, middle, Math.ceil(middle / 2), floor);
  const last = edgeOf(excess, middle, Math.min(excess.length - 1, 2 * middle), floor);
  if (last > NARROW * start) return undefined;
  const power = Math.max(0, sum(excess.subarray(start, last + 1)));
  const amplitude = Math.min(1, 2 * Math.sqrt(power / spectrum.bits));
  const strength = rounded(amplitude / 2);
  const periods = [last + 0.5, start - 0.5].map((bin) => rounded(BLOCK_BITS / bin, 4));
  const [shortest, longest] = periods as [number, number];
  const message = `The share of ones swings by ${percent(strength)} either way, with a period that moves between ${shortest} and ${longest} bits: ${TONE_CAUSES}.`;
  // A steady tone fills its band too, and is the simpler account of it.
  const isSpread = peak !== undefined && amplitude > SPREAD * peak.strength;
  const periodBits = rounded((2 * BLOCK_BITS) / (start + last), 4);
  return {
    ...signal,
    finding: { kind: 'tone', message, strength, periodBits, range: [shortest, longest] },
    gain: isSpread ? Math.max(signal.gain, 2 * peak.gain) : signal.gain / 2,
    strength: amplitude,
  };
}

/** Walks from `middle` to `limit`, and returns the bin at which the sum above `floor` is largest. */
function edgeOf(excess: Float64Array, middle: number, limit: number, floor: number): number {
  const direction = Math.sign(limit - middle);
  let [edge, most, total] = [middle, 0, 0];
  for (let bin = middle; bin !== limit;) {
    bin += direction;
    total += excess[bin]! - floor;
    if (total > most) [most, edge] = [total, bin];
  }
  return edge;
}
