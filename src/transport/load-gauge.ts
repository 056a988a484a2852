import { availableParallelism } from 'node:os';
import { hasRoomFor } from '../support/memory.js';
import { THREAD_MEMORY } from '../support/script-thread.js';

/** Over a second of a Pro's bytes, so that no short job pays for a thread's start. */
const REVIEW_BYTES = 32e6;
/** Shares of the time in which this thread is busy. With time to spare, a second one only adds delay. */
const [OVERLOADED, AT_EASE] = [0.7, 0.45];

let ports = 0;

export interface Gauge {
  /** Whether the port is better read by a thread of its own. */
  readonly wantsThread: boolean;
  count(bytes: number): void;
  end(): void;
}

/** Asks for a thread while this one holds an open port back, if there is a core for every port. */
export class LoadGauge implements Gauge {
  wantsThread = false;
  #bytes = 0;
  #since = performance.eventLoopUtilization();

  constructor() {
    ports++;
  }

  count(bytes: number): void {
    if ((this.#bytes += bytes) < REVIEW_BYTES) return;
    const { utilization } = performance.eventLoopUtilization(this.#since);
    [this.#bytes, this.#since] = [0, performance.eventLoopUtilization()];
    this.wantsThread =
      ports < availableParallelism() &&
      (this.wantsThread
        ? utilization > AT_EASE
        : utilization > OVERLOADED && hasRoomFor(THREAD_MEMORY));
  }

  end(): void {
    ports--;
  }
}
