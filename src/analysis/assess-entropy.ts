import { availableParallelism } from 'node:os';
import { GetrndError } from '../support/errors.js';
import { hasRoomFor, requireRoomFor, withinMemory } from '../support/memory.js';
import { grouped } from '../support/sizes.js';
import type { Estimate, Samples } from './estimators/estimator.js';
import { ESTIMATORS } from './estimators/table.js';
import type { Finding } from './findings/finding.js';
import { Inspector } from './findings/inspector.js';
import { RepeatFinder } from './findings/repeats.js';
import { histogramOf } from './histogram.js';
import { THREAD_MEMORY } from '../support/script-thread.js';
import { Thread } from './threads.js';

export const MOST_SAMPLES = 10_000_000;
/** What SP 800-90B asks for. */
export const ADVISED_SAMPLES = 1_000_000;
const FEWEST_SAMPLES = 20;
/** More would add memory, but the longest estimator would still set the time. */
const MOST_THREADS = 3;
/** In bytes. */
const [BASE_MEMORY, MEMORY_A_SAMPLE] = [300e6, 90];

export interface AssessOptions {
  /** 1 to 8. Default: the width of the largest sample. */
  bitsPerSample?: number;
  signal?: AbortSignal;
  /** The share that is done, from 0 to 1. */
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
  /** What may explain a low figure. They are of bytes, so samples of under seven bits have none. */
  findings: Finding[];
}

/** The non-IID estimate of NIST SP 800-90B §6.3, one sample a byte. An estimate, not a certification. */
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
  const present = [...histogramOf(input).entries()]
    .filter(([, count]) => count > 0)
    .map(([value]) => value);
  const bitsPerSample = checkSamples(input.length, present, options.bitsPerSample);
  requireRoomFor((1 + bitsPerSample) * input.length + THREAD_MEMORY);
  const literal = renumber(input, present);
  const bitstring = present.length > 2 ? toBits(input, bitsPerSample) : undefined;

  const rows = ESTIMATORS.map(({ names }) =>
    names.map((name): Assessment['estimators'][0] => ({ name, literal: null, bitstring: null })),
  );
  const jobs = ESTIMATORS.flatMap(({ bitsOnly, cost }, index) =>
    (['literal', 'bitstring'] as const).flatMap((column): Job | [] => {
      const samples = { literal, bitstring }[column];
      if (samples === undefined || (bitsOnly && samples.symbols > 2)) return [];
      const store = (results: Estimate[]): void =>
        rows[index]!.forEach((row, at) => (row[column] = results[at]!));
      return {
        index,
        samples,
        cost: cost[samples.symbols > 2 ? 1 : 0] * samples.values.length,
        store,
      };
    }),
  );
  await runInThreads(jobs, options);

  const estimators = rows.flat();
  const lowest = (column: 'literal' | 'bitstring'): number =>
    Math.min(...estimators.map((row) => row[column] ?? Infinity));
  const [hOriginal, hBitstring] = [lowest('literal'), bitstring ? lowest('bitstring') : null];
  const minEntropy = Math.min(hOriginal, bitsPerSample * (hBitstring ?? 1));
  const inspector = new Inspector(new RepeatFinder(input.length));
  if (bitsPerSample >= 7) inspector.add(input);
  const findings = inspector.finish();
  return {
    samples: input.length,
    bitsPerSample,
    hOriginal,
    hBitstring,
    minEntropy,
    estimators,
    findings,
  };
}

export function tooManySamples(): GetrndError {
  const message = 'an assessment takes at most 10,000,000 samples';
  return new GetrndError('usage', message, 'Take the first of them with -n 10MB.');
}

function checkSamples(count: number, present: number[], given: number | undefined): number {
  const refuse = (message: string): never => {
    throw new GetrndError('usage', message);
  };
  if (count > MOST_SAMPLES) throw tooManySamples();
  if (present.length === 1)
    refuse(`all ${count} samples are the single symbol ${present[0]}: they hold no entropy`);
  if (count < FEWEST_SAMPLES)
    refuse(`${count} samples are too few: it takes ${FEWEST_SAMPLES}, and a million are advised`);
  const width = 32 - Math.clz32(present.at(-1)!);
  if (given === undefined) return width;
  if (!Number.isInteger(given) || given < 1 || given > 8)
    refuse(`a sample has 1 to 8 bits, not ${given}`);
  if (given < width) refuse(`the sample ${present.at(-1)} does not fit in ${given} bits`);
  return given;
}

function sharedBytes(length: number): Uint8Array {
  return new Uint8Array(new SharedArrayBuffer(length));
}

function renumber(input: Uint8Array, present: number[]): Samples {
  const numbers = Uint8Array.from({ length: 256 }, (_, value) => present.indexOf(value));
  const values = sharedBytes(input.length);
  for (let at = 0; at < input.length; at++) values[at] = numbers[input[at]!]!;
  return { values, symbols: present.length };
}

/** Each sample's bits as they came, the highest first. */
function toBits(input: Uint8Array, width: number): Samples {
  const values = sharedBytes(input.length * width);
  for (let at = 0, to = 0; at < input.length; at++) {
    for (let bit = width - 1; bit >= 0; bit--) values[to++] = (input[at]! >> bit) & 1;
  }
  return { values, symbols: 2 };
}

interface Job {
  index: number;
  samples: Samples;
  cost: number;
  store: (results: Estimate[]) => void;
}

async function runInThreads(jobs: Job[], { signal, onProgress }: AssessOptions): Promise<void> {
  const queue = jobs.toSorted((a, b) => b.cost - a.cost);
  const total = jobs.reduce((sum, { cost }) => sum + cost, 0);
  let done = 0;
  const isRoomy = hasRoomFor(
    MOST_THREADS * THREAD_MEMORY +
      10 * Math.max(...jobs.map(({ samples }) => samples.values.length)),
  );
  const count = isRoomy ? Math.min(MOST_THREADS, availableParallelism()) : 1;
  const threads = Array.from({ length: count }, () => new Thread(signal));
  const work = async (thread: Thread): Promise<void> => {
    for (let job = queue.shift(); job !== undefined; job = queue.shift()) {
      job.store(await thread.run('estimate', job.index, job.samples));
      onProgress?.((done += job.cost) / total);
    }
  };
  try {
    await Promise.all(threads.map(work));
  } finally {
    await Promise.all(threads.map((thread) => thread.end()));
  }
}
