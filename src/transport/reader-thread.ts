import type { Worker } from 'node:worker_threads';
import source from '#built/reader-worker';
import { scriptThread } from '../support/script-thread.js';
import type { Answer, Order } from './reader-worker.js';
import type { SerialEvents } from './serial-io.js';

/** Reads a port on another core, from the first `gather` until `stop`. */
export class ReaderThread {
  /** It stays false if the thread cannot start, or cannot open the port. */
  isReady = false;
  readonly #worker: Worker | undefined;
  readonly #awaitingDone = [(): void => void (this.isReady = true)];
  #gathering = 0;

  constructor(
    path: string,
    private readonly events: SerialEvents,
  ) {
    try {
      this.#worker = scriptThread(source, path);
    } catch {
      return; // Node's permission model can forbid threads.
    }
    this.#worker
      .on('error', (error) => this.isReady && events.lost(error))
      .on('message', (answer: Answer) => {
        if (answer === 'done') return this.#awaitingDone.shift()!();
        if (!(answer instanceof Uint8Array)) return events.lost(answer.lost);
        events.data(answer);
        this.gather();
      });
  }

  /** Asks for what the waiting read lacks. The order stands, so a run of like replies needs only one. */
  gather(): void {
    const count = this.events.missing();
    if (count > 0 && count !== this.#gathering)
      this.#worker!.postMessage((this.#gathering = count));
  }

  /** Resolves once the thread has polled the port afresh, and all that it has read is here. */
  flush(): Promise<void> {
    return this.#order('flush');
  }

  /** As `flush`, and it reads no more. */
  stop(): Promise<void> {
    return this.#order('stop');
  }

  async end(): Promise<void> {
    await this.#worker?.terminate();
  }

  #order(order: Order): Promise<void> {
    this.#worker!.postMessage(order);
    return new Promise((resolve) => this.#awaitingDone.push(resolve));
  }
}
