import { indexOfLargest, isBeyondChance, type Signal, type Statistic } from '../evidence.js';
import { percent, periodText, rounded, usualCauses } from '../finding.js';
import { BLOCK_BITS, type Spectrum } from './spectrum.js';
import { CUT_ALLOWANCE, TRACE_BITS, type TraceSpectrum } from './trace.js';

/** With fewer cycles in the sample, a wave is drift. */
const FEWEST_CYCLES = 8;
/** The trace's sums also show a tone that is this many times faster than they are. */
const FOLDS = 8;

export const TONE_CAUSES = usualCauses(
  'mains hum',
  'a switching supply',
  'a clock nearby',
  'an oscillator with too little jitter',
);

/** The highest peak of a spectrum. */
export interface Peak extends Statistic {
  /** In cycles a bit. */
  frequency: number;
  /** Of the wave in the bits' mean, from −1 to 1. */
  amplitude: number;
}

/** Returns the bins that are enough cycles away from both ends of a spectrum. */
export function searchedBins(bins: number, step: number, bits: number): [number, number] {
  const margin = Math.max(2, Math.ceil(FEWEST_CYCLES / (step * bits)));
  return [margin, Math.max(margin, bins - margin)];
}

/** Finds the peak of the blocks' averaged spectra, which shows fast tones and unsteady ones. */
export function fastPeak({ power, blocks, bits }: Spectrum): Peak | undefined {
  const [first, end] = searchedBins(power.length, 1 / BLOCK_BITS, bits);
  if (first === end) return undefined;
  const bin = first + indexOfLargest(power.subarray(first, end));
  const excessAt = (at: number): number => Math.max(0, power[at]! / blocks - 1);
  // A tone between two bins shows in each in inverse proportion to its distance.
  const side = excessAt(bin + 1) > excessAt(bin - 1) ? 1 : -1;
  const ratio = Math.sqrt(excessAt(bin + side) / (excessAt(bin) || 1));
  const shift = bits < BLOCK_BITS ? 0 : Math.min(0.5, ratio / (1 + ratio));
  const blockBits = bits / blocks;
  return {
    frequency: (bin + side * shift) / BLOCK_BITS,
    amplitude: (2 * Math.sqrt(excessAt(bin) / blockBits)) / sinc(shift),
    power: power[bin]! / blocks,
    degrees: 2 * blocks,
    tries: end - first,
  };
}

/** Finds the peak of a trace's spectrum, which shows far weaker tones if they are slow and steady. */
export function slowPeak({ power, step, blockBits, bits }: TraceSpectrum): Peak | undefined {
  const [first, end] = searchedBins(power.length, step, bits);
  if (first === end) return undefined;
  const bin = first + indexOfLargest(power.subarray(first, end));
  // The trace is searched at each length of block, and the k-th search takes 1/k(k+1) of the odds.
  const search = 1 + Math.log2(blockBits / TRACE_BITS);
  return {
    frequency: bin * step,
    amplitude: 2 * Math.sqrt((power[bin]! * CUT_ALLOWANCE) / bits),
    power: power[bin]!,
    degrees: 2,
    tries: (end - first) * search * (search + 1),
  };
}

/** Corrects a trace's peak for the sums, which weaken a tone and fold a fast one to a slow one. */
export function unfolded(peak: Peak, blockBits: number, { power, blocks, bits }: Spectrum): Peak {
  const deviationsAt = (frequency: number): number => {
    const bins = [Math.floor, Math.ceil].map((round) => power[round(frequency * BLOCK_BITS)]!);
    return (Math.max(...bins) - blocks) / Math.sqrt(blocks);
  };
  const folds = Array.from({ length: FOLDS }, (_, at) => (at + 1) / blockBits);
  const faster = folds.flatMap((fold) => [fold - peak.frequency, fold + peak.frequency]);
  const likeliest = faster[indexOfLargest(faster.map(deviationsAt))]!;
  const least = Math.max(4 + 6 / Math.sqrt(blocks), deviationsAt(peak.frequency));
  const frequency = deviationsAt(likeliest) > least ? likeliest : peak.frequency;
  // Near a multiple of the sums' rate the correction is huge, so the blocks' spectrum must bear it out.
  const mostPower = Math.sqrt(blocks) * (Math.max(0, deviationsAt(frequency)) + 4) + 4;
  const mostAmplitude = (2 * Math.sqrt(mostPower / bits)) / sinc(0.5);
  const corrected = peak.amplitude / sinc(frequency * blockBits);
  return {
    ...peak,
    frequency,
    amplitude: Math.min(corrected, Math.max(peak.amplitude, mostAmplitude)),
  };
}

function sinc(cycles: number): number {
  return cycles === 0 ? 1 : Math.abs(Math.sin(Math.PI * cycles) / (Math.PI * cycles));
}

/** Describes both peaks. Where they are one tone, the slow one's frequency is the more exact. */
export function tonesOf(
  fast: Peak | undefined,
  slow: Peak | undefined,
  bits: number,
): { fastTone?: Signal; slowTone?: Signal } {
  if (fast && slow && isBeyondChance(slow)) {
    const isSame = Math.abs(fast.frequency - slow.frequency) < 1.5 / BLOCK_BITS;
    if (isSame) fast = { ...fast, frequency: slow.frequency, amplitude: slow.amplitude };
  }
  return { fastTone: fast && toneOf(fast, bits), slowTone: slow && toneOf(slow, bits) };
}

function toneOf({ frequency, amplitude, ...statistic }: Peak, bits: number): Signal {
  const periodBits = rounded(1 / frequency, 5);
  const strength = Math.min(1, amplitude);
  const figure = rounded(strength / 2);
  const message = `The share of ones swings by ${percent(figure)} either way, with a period of ${periodText(periodBits)} bits: ${TONE_CAUSES}.`;
  return {
    finding: { kind: 'tone', message, strength: figure, periodBits },
    form: 'tone',
    gain: (bits * strength ** 2) / 2,
    strength,
    ...statistic,
  };
}
