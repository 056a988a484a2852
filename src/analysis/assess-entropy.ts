import { requireRoomFor } from '../support/memory.js';
import { THREAD_MEMORY } from '../support/script-thread.js';
import { adviceFor, type Advice } from './advice.js';
import {
  ESTIMATOR_NAMES,
  lowestOf,
  runEstimators,
  type EstimateOptions,
} from './estimators/run.js';
import { checkSamples, renumber, toBits, valuesIn, withMemoryFor } from './estimators/samples.js';
import type { Finding } from './findings/finding.js';
import { Inspector, type Inspection } from './findings/inspector.js';
import { Watches } from './findings/watches.js';

export interface AssessOptions extends EstimateOptions {
  /** 1 to 8. Default: the width of the largest sample. */
  bitsPerSample?: number;
}

export interface Assessment {
  samples: number;
  bitsPerSample: number;
  hOriginal: number;
  /** In bits a bit. Null for samples of only two values, which are bits already. */
  hBitstring: number | null;
  minEntropy: number;
  estimators: { name: string; literal: number | null; bitstring: number | null }[];
  /** Faults that may explain a low estimate. */
  findings: Finding[];
  /** Null if the samples come from a generator, or hold too little entropy to use. */
  advice: Advice | null;
}

/**
 * Estimates min-entropy by NIST SP 800-90B §6.3, one sample a byte. It is no certification.
 * @example const { minEntropy } = await assessEntropy(await device.read(20_000));
 */
export async function assessEntropy(
  input: Uint8Array,
  options: AssessOptions = {},
): Promise<Assessment> {
  return withMemoryFor(input.length, () => assess(input, options));
}

/** The estimators cannot see a generator, so where one is found, none of their figures holds. */
export function hasGenerator({ findings }: Pick<Assessment, 'findings'>): boolean {
  return findings.some(({ kind }) => kind === 'generator');
}

async function assess(input: Uint8Array, options: AssessOptions): Promise<Assessment> {
  const samples = input.length;
  const present = valuesIn(input);
  const bitsPerSample = checkSamples(samples, present, options.bitsPerSample);
  requireRoomFor((1 + bitsPerSample) * samples + THREAD_MEMORY);
  const sequences = [renumber(input, present)];
  if (present.length > 2) sequences.push(toBits(input, bitsPerSample));
  const [literal = [], bitstring] = await runEstimators(sequences, options);
  const estimators = ESTIMATOR_NAMES.map((name, at) => ({
    name,
    literal: literal[at] ?? null,
    bitstring: bitstring?.[at] ?? null,
  }));

  const hOriginal = lowestOf(literal);
  const hBitstring = bitstring ? lowestOf(bitstring) : null;
  const minEntropy = Math.min(hOriginal, bitsPerSample * (hBitstring ?? 1));
  const { findings } = inspectAssessed(input, bitsPerSample);
  const advice = hasGenerator({ findings }) ? null : adviceFor(minEntropy, bitsPerSample);
  const figures = { samples, bitsPerSample, hOriginal, hBitstring, minEntropy };
  return { ...figures, estimators, findings, advice };
}

/** Looks for what may explain a low estimate. */
export function inspectAssessed(samples: Uint8Array, bitsPerSample: number): Inspection {
  const inspector = new Inspector(new Watches(samples.length));
  inspector.add(samples);
  return inspector.result({ bitsPerSample });
}
