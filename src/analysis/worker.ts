import { parentPort } from 'node:worker_threads';
import type { Estimate, SymbolSequence } from './estimators/estimator.js';
import { ESTIMATORS } from './estimators/table.js';
import { SideTests, type SideResult } from './side-tests.js';
import { testStream } from './sts/table.js';

let side: SideTests | undefined;
let room = new Uint8Array(0);

function sideTests(): SideTests {
  side ??= new SideTests();
  return side;
}

/** Copying out of shared memory is slow, and each test makes a copy of its own. */
function unshared(bytes: Uint8Array): Uint8Array {
  if (room.length < bytes.length) room = new Uint8Array(bytes.length);
  room.set(bytes);
  return room.subarray(0, bytes.length);
}

const JOBS = {
  estimate: (index: number, samples: SymbolSequence): Estimate[] =>
    [ESTIMATORS[index]!.run(samples)].flat(),
  testStream,
  addToSideTests: (bytes: Uint8Array): void => sideTests().add(unshared(bytes)),
  sideResult: (): SideResult => sideTests().result(),
};

export type Jobs = typeof JOBS;

parentPort!.on('message', ({ job, args }: { job: keyof Jobs; args: never[] }) => {
  parentPort!.postMessage((JOBS[job] as (...args: never[]) => unknown)(...args));
});
