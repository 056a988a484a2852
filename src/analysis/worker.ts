import { parentPort } from 'node:worker_threads';
import type { Estimate, Samples } from './estimators/estimator.js';
import { ESTIMATORS } from './estimators/table.js';
import { testStream } from './sts/table.js';

const JOBS = {
  estimate: (index: number, samples: Samples): Estimate[] =>
    [ESTIMATORS[index]!.run(samples)].flat(),
  testStream,
};

export type Jobs = typeof JOBS;

parentPort!.on('message', ({ job, args }: { job: keyof Jobs; args: never[] }) => {
  parentPort!.postMessage((JOBS[job] as (...args: never[]) => unknown)(...args));
});
