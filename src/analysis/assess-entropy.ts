import { availableParallelism } from 'node:os';
import { GetrndError, usageError } from '../support/errors.js';
import { hasRoomFor, requireRoomFor, withinMemory } from '../support/memory.js';
import { grouped } from '../support/sizes.js';
import type { SymbolSequence } from './estimators/estimator.js';
import { ESTIMATORS } from './estimators/table.js';
import type { Finding } from './findings/finding.js';
import { Inspector, type Inspection } from './findings/inspector.js';
import { Watches } from './findings/watches.js';
import { histogramOf } from './histogram.js';
import { THREAD_MEMORY } from '../support/script-thread.js';
import { Thread } from './threads.js';

export const MOST_SAMPLES = 10_000_000;
/** The sample size that SP 800-90B asks for. */
export const ADVISED_SAMPLES = 1_000_000;
const FEWEST_SAMPLES = 20;
/** More threads would use more memory, but the slowest estimator would still set the time. */
const MOST_THREADS = 3;
const BASE_MEMORY = 300e6;
const MEMORY_A_SAMPLE = 90;

export interface AssessOptions {
  /** 1 to 8. Default: the width of the largest sample. */
  bitsPerSample?: number;
  signal?: AbortSignal;
  /** Receives the share of the work that is done, from 0 to 1. */
  onProgress?: (share: number) => void;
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
}

/**
 * Estimates min-entropy by NIST SP 800-90B §6.3, one sample a byte. It is no certification.
 * @example const { minEntropy } = await assessEntropy(await device.read(20_000));
 */
export async function assessEntropy(
  input: Uint8Array,
  options: AssessOptions = {},
): Promise<Assessment> {
  return withinMemory(
    `assess ${grouped(input.length)} samples`,
    BASE_MEMORY + MEMORY_A_SAMPLE * input.length,
    'Raise the limit, or take fewer with -n.',
    () => assess(input, options),
  );
}

async function assess(input: Uint8Array, options: AssessOptions): Promise<Assessment> {
  const histogram = histogramOf(input);
  const present = [...histogram.keys()].filter((value) => histogram[value]! > 0);
  const bitsPerSample = checkSamples(input.length, present, options.bitsPerSample);
  requireRoomFor((1 + bitsPerSample) * input.length + THREAD_MEMORY);
  const literal = renumber(input, present);
  const bitstring = present.length > 2 ? toBits(input, bitsPerSample) : undefined;

  const jobs: Job[] = [];
  const estimators: Assessment['estimators'] = [];
  for (const [index, { names, bitsOnly, cost }] of ESTIMATORS.entries()) {
    const rows = names.map((name) => ({ name, literal: null, bitstring: null }));
    estimators.push(...rows);
    for (const column of ['literal', 'bitstring'] as const) {
      const samples = { literal, bitstring }[column];
      if (samples === undefined || (bitsOnly && samples.symbols > 2)) continue;
      const time = cost[samples.symbols > 2 ? 1 : 0] * samples.values.length;
      jobs.push({ index, samples, cost: time, rows, column });
    }
  }
  await runInThreads(jobs, options);

  const lowest = (column: Job['column']): number =>
    Math.min(...estimators.map((row) => row[column] ?? Infinity));
  const hOriginal = lowest('literal');
  const hBitstring = bitstring ? lowest('bitstring') : null;
  const minEntropy = Math.min(hOriginal, bitsPerSample * (hBitstring ?? 1));
  const findings = inspectAssessed(input, bitsPerSample).findings;
  const samples = input.length;
  return { samples, bitsPerSample, hOriginal, hBitstring, minEntropy, estimators, findings };
}

/** Looks for what may explain a low estimate. */
export function inspectAssessed(samples: Uint8Array, bitsPerSample: number): Inspection {
  const inspector = new Inspector(new Watches(samples.length));
  inspector.add(samples);
  return inspector.result({ bitsPerSample });
}

export function tooManySamples(): GetrndError {
  const message = 'an assessment takes at most 10,000,000 samples';
  return usageError(message, 'Take the first of them with -n 10MB.');
}

function checkSamples(count: number, present: number[], given: number | undefined): number {
  if (count > MOST_SAMPLES) throw tooManySamples();
  if (present.length === 1)
    throw usageError(
      `all ${count} samples are the single symbol ${present[0]}: they hold no entropy`,
    );
  if (count < FEWEST_SAMPLES)
    throw usageError(
      `${count} samples are too few: it takes ${FEWEST_SAMPLES}, and a million are advised`,
    );
  const width = 32 - Math.clz32(present.at(-1)!);
  if (given === undefined) return width;
  if (!Number.isInteger(given) || given < 1 || given > 8)
    throw usageError(`a sample has 1 to 8 bits, not ${given}`);
  if (given < width) throw usageError(`the sample ${present.at(-1)} does not fit in ${given} bits`);
  return given;
}

function renumber(input: Uint8Array, present: number[]): SymbolSequence {
  const numbers = Uint8Array.from({ length: 256 }, (_, value) => present.indexOf(value));
  const values = new Uint8Array(new SharedArrayBuffer(input.length));
  for (let at = 0; at < input.length; at++) values[at] = numbers[input[at]!]!;
  return { values, symbols: present.length };
}

/** Expands each sample into `width` bits, the highest first. */
function toBits(input: Uint8Array, width: number): SymbolSequence {
  const values = new Uint8Array(new SharedArrayBuffer(input.length * width));
  for (let at = 0; at < input.length; at++) {
    const last = (at + 1) * width - 1;
    for (let bit = 0; bit < width; bit++) values[last - bit] = (input[at]! >> bit) & 1;
  }
  return { values, symbols: 2 };
}

interface Job {
  index: number;
  samples: SymbolSequence;
  cost: number;
  rows: Assessment['estimators'];
  column: 'literal' | 'bitstring';
}

async function runInThreads(jobs: Job[], { signal, onProgress }: AssessOptions): Promise<void> {
  const queue = jobs.toSorted((a, b) => b.cost - a.cost);
  const total = jobs.reduce((sum, { cost }) => sum + cost, 0);
  let done = 0;
  const longest = Math.max(...jobs.map(({ samples }) => samples.values.length));
  const isRoomy = hasRoomFor(MOST_THREADS * THREAD_MEMORY + 10 * longest);
  const count = isRoomy ? Math.min(MOST_THREADS, availableParallelism()) : 1;
  const threads = Array.from({ length: count }, () => new Thread(signal));
  const work = async (thread: Thread): Promise<void> => {
    for (let job = queue.shift(); job !== undefined; job = queue.shift()) {
      const results = await thread.run('estimate', job.index, job.samples);
      for (const [at, row] of job.rows.entries()) row[job.column] = results[at]!;
      done += job.cost;
      onProgress?.(done / total);
    }
  };
  try {
    await Promise.all(threads.map(work));
  } finally {
    await Promise.all(threads.map((thread) => thread.end()));
  }
}
