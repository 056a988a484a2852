// The far side of reader-thread.ts.
import { parentPort, workerData } from 'node:worker_threads';
import { afterReadyIo } from '../support/abortable.js';
import { moveInto, wipe } from '../support/wipe.js';
import { openInput, READ_BUFFER } from './terminal-input.js';

/** A number says how many bytes to gather for one message, from now on. */
export type Order = number | 'flush' | 'stop';
/** `done` answers the start, and each `flush` and `stop`. */
export type Answer = Uint8Array | 'done' | { lost: unknown };

const MOST_GATHERED = 65_536;

const parent = parentPort!;
const gathered = new Uint8Array(MOST_GATHERED + READ_BUFFER);
let size = 0;
let wanted = MOST_GATHERED;

function handOver(): void {
  const bytes = gathered.slice(0, size);
  wipe(gathered.subarray(0, size));
  size = 0;
  parent.postMessage(bytes, [bytes.buffer]);
}

const input = openInput(workerData as string, {
  data(chunk) {
    if ((size = moveInto(gathered, chunk, size)) >= wanted) handOver();
  },
  lost: (cause) => parent.postMessage({ lost: cause }),
});

// Until the first order, the other thread is still reading.
parent.once('message', () => input.resume());
parent.on('message', (order: Order) => {
  if (typeof order === 'number') {
    wanted = Math.min(order, MOST_GATHERED);
    if (size >= wanted) handOver();
    return;
  }
  void afterReadyIo().then(() => {
    if (order === 'stop') input.destroy();
    handOver();
    parent.postMessage('done');
  });
});
parent.postMessage('done');
