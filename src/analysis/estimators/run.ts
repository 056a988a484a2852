import { availableParallelism } from 'node:os';
import { hasRoomFor } from '../../support/memory.js';
import { THREAD_MEMORY } from '../../support/script-thread.js';
import { Thread } from '../threads.js';
import type { Estimate, SymbolSequence } from './estimator.js';
import { ESTIMATORS } from './table.js';

/** More threads would use more memory, but the slowest estimator would still set the time. */
const MOST_THREADS = 3;

export const ESTIMATOR_NAMES = ESTIMATORS.flatMap(({ names }) => names);

export interface EstimateOptions {
  signal?: AbortSignal;
  /** Receives the share of the work that is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}

interface Job {
  /** The estimator's place in `ESTIMATORS`. */
  index: number;
  samples: SymbolSequence;
  cost: number;
  /** One for each of the estimator's names. They stay null if it does not apply. */
  results: Estimate[];
}

/** Runs every estimator on each sequence. Returns their estimates in the order of `ESTIMATOR_NAMES`. */
export async function runEstimators(
  sequences: SymbolSequence[],
  options: EstimateOptions,
): Promise<Estimate[][]> {
  const jobs = sequences.map((samples) =>
    ESTIMATORS.map(({ names, cost }, index): Job => {
      const time = cost[samples.symbols > 2 ? 1 : 0] * samples.values.length;
      return { index, samples, cost: time, results: names.map(() => null) };
    }),
  );
  const applies = ({ index, samples }: Job): boolean =>
    samples.symbols <= 2 || !ESTIMATORS[index]!.bitsOnly;
  await runInThreads(jobs.flat().filter(applies), options);
  return jobs.map((ofSequence) => ofSequence.flatMap(({ results }) => results));
}

export function lowestOf(estimates: Estimate[]): number {
  return Math.min(...estimates.map((estimate) => estimate ?? Infinity));
}

async function runInThreads(jobs: Job[], { signal, onProgress }: EstimateOptions): Promise<void> {
  const queue = jobs.toSorted((a, b) => b.cost - a.cost);
  const total = jobs.reduce((sum, { cost }) => sum + cost, 0);
  let done = 0;
  const longest = Math.max(...jobs.map(({ samples }) => samples.values.length));
  const isRoomy = hasRoomFor(MOST_THREADS * THREAD_MEMORY + 10 * longest);
  const count = isRoomy ? Math.min(MOST_THREADS, availableParallelism()) : 1;
  const threads = Array.from({ length: count }, () => new Thread(signal));
  const work = async (thread: Thread): Promise<void> => {
    for (let job = queue.shift(); job !== undefined; job = queue.shift()) {
      job.results = await thread.run('estimate', job.index, job.samples);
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
