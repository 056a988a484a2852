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

  static get isWorthwhile(): boolean {
    return availableParallelism() > 1 && hasRoomFor(THREAD_MEMORY + TABLE_BYTES);
  }

  async add(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; at += SLOT_BYTES) {
      const part = bytes.subarray(at, at + SLOT_BYTES);
      const slot = this.#slot;
      this.#slot = (slot + 1) % SLOTS;
      await this.#jobs[slot];
      const copy = this.#slots.subarray(slot * SLOT_BYTES).subarray(0, part.length);
      copy.set(part);
      this.#jobs[slot] = this.#thread.run('addToWatches', copy);
      this.#jobs[slot].catch(() => undefined); // Thrown at the slot's next turn, or by `result`.
    }
  }

  result(): Promise<Watched> {
    return this.#thread.run('watched');
  }

  end(): Promise<void> {
    return this.#thread.end();
  }
}
