import { parentPort } from 'node:worker_threads';
import type { Estimate, SymbolSequence } from './estimators/estimator.js';
import { ESTIMATORS } from './estimators/table.js';
import type { Evidence } from './findings/evidence.js';
import { RepeatFinder } from './findings/repeats.js';
import { testStream } from './sts/table.js';

let repeats: RepeatFinder | undefined;

const JOBS = {
  estimate: (index: number, samples: SymbolSequence): Estimate[] =>
    [ESTIMATORS[index]!.run(samples)].flat(),
  testStream,
  searchRepeats: (bytes: Uint8Array): void => {
    repeats ??= new RepeatFinder();
    repeats.add(bytes);
  },
  longestRepeat: (): Evidence | undefined => repeats?.result(),
};

export type Jobs = typeof JOBS;

parentPort!.on('message', ({ job, args }: { job: keyof Jobs; args: never[] }) => {
  parentPort!.postMessage((JOBS[job] as (...args: never[]) => unknown)(...args));
});
