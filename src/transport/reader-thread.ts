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
  readonly #awaitingDone: (() => void)[] = [];
  readonly #started: Promise<unknown> | undefined;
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
    const worker = this.#worker;
    worker.on('error', (error) => this.isReady && events.lost(error));
    // Node would run up to 1,000 messages in a row, while signals, timers and sockets wait.
    worker.on('message', (answer: Answer) => setImmediate(() => this.#receive(answer)));
    this.#started = new Promise((resolve) => {
      this.#awaitingDone.push(() => resolve((this.isReady = true)));
      worker.on('exit', resolve);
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
    await this.#started; // Ended while it opens the port, it would leave a descriptor open.
    await this.#worker?.terminate();
  }

  #receive(answer: Answer): void {
    if (answer === 'done') return this.#awaitingDone.shift()!();
    if (!(answer instanceof Uint8Array)) return this.events.lost(answer.lost);
    this.events.data(answer);
    this.gather();
  }

  #order(order: Order): Promise<void> {
    this.#worker!.postMessage(order);
    return new Promise((resolve) => this.#awaitingDone.push(resolve));
  }
}
