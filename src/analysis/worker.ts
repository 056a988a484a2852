import { parentPort } from 'node:worker_threads';
import type { Estimate, SymbolSequence } from './estimators/estimator.js';
import { ESTIMATORS } from './estimators/table.js';
import { Watches, type Watched } from './findings/watches.js';
import { testStream } from './sts/table.js';

let watches: Watches | undefined;

const JOBS = {
  estimate: (index: number, samples: SymbolSequence): Estimate[] =>
    [ESTIMATORS[index]!.run(samples)].flat(),
  testStream,
  addToWatches: (bytes: Uint8Array): void => {
    watches ??= new Watches();
    watches.add(bytes);
  },
  watched: (): Watched => watches?.result() ?? {},
};

export type Jobs = typeof JOBS;

parentPort!.on('message', ({ job, args }: { job: keyof Jobs; args: never[] }) => {
  const run: (...args: never[]) => unknown = JOBS[job];
  parentPort!.postMessage(run(...args));
});
