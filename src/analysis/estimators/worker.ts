import { parentPort } from 'node:worker_threads';
import type { Samples } from './estimator.js';
import { ESTIMATORS } from './table.js';

parentPort!.on('message', ({ index, samples }: { index: number; samples: Samples }) => {
  parentPort!.postMessage([ESTIMATORS[index]!.run(samples)].flat());
});
