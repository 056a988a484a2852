import { availableParallelism } from 'node:os';
import { hasRoomFor } from '../support/memory.js';
import { THREAD_MEMORY } from '../support/script-thread.js';
import type { Watched } from './findings/watches.js';
import { Thread } from './threads.js';

const SLOTS = 4;
const SLOT_BYTES = 1 << 18;
const TABLE_BYTES = 60e6;

/** Runs `Watches` on another core. They are half of the basic suite's work, and their result is small. */
export class WatchThread {
  readonly #thread = new Thread();
  /** The slots are shared and reused, since copies would pile up until the thread's next collection. */
  readonly #slots = new Uint8Array(new SharedArrayBuffer(SLOTS * SLOT_BYTES));
  readonly #jobs: Promise<void>[] = [];
  #slot = 0;
  #filled = 0;

  static get isWorthwhile(): boolean {
    return availableParallelism() > 1 && hasRoomFor(THREAD_MEMORY + TABLE_BYTES);
  }

  /** Sends only full slots, since a message costs more than a device's reply takes to copy. */
  async add(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length;) {
      if (this.#filled === 0) await this.#jobs[this.#slot];
      const part = bytes.subarray(at, at + SLOT_BYTES - this.#filled);
      this.#slots.set(part, this.#slot * SLOT_BYTES + this.#filled);
      this.#filled += part.length;
      at += part.length;
      if (this.#filled === SLOT_BYTES) this.#send();
    }
  }

  result(): Promise<Watched> {
    if (this.#filled > 0) this.#send();
    return this.#thread.run('watched');
  }

  #send(): void {
    const start = this.#slot * SLOT_BYTES;
    const job = this.#thread.run('addToWatches', this.#slots.subarray(start, start + this.#filled));
    job.catch(() => undefined); // Thrown at the slot's next turn, or by `result`.
    this.#jobs[this.#slot] = job;
    this.#slot = (this.#slot + 1) % SLOTS;
    this.#filled = 0;
  }

  end(): Promise<void> {
    return this.#thread.end();
  }
}
