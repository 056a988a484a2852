import { afterReadyIo } from '../support/abortable.js';
import { moveInto, wipe } from '../support/wipe.js';
import type { OnWhole } from './transport.js';

/** Many times the longest reply, so what is dropped beyond it belongs to a spoiled one. */
const CAPACITY = 1 << 20;

const NOTHING = new Uint8Array(0);

interface Waiter {
  wanted: number;
  onWhole: OnWhole | undefined;
  timer: NodeJS.Timeout;
  resolve: (bytes: Uint8Array) => void;
  reject: (error: Error) => void;
}

/** Turns bytes that arrive when they like into `Transport.read`. */
export class Inbox {
  /** Handed over whole to the reader, and never written again. */
  #buffer: Uint8Array = NOTHING;
  #size = 0;
  #waiter: Waiter | undefined;
  #failure: Error | undefined;
  #end!: (error: Error) => void;
  readonly ended = new Promise<Error>((resolve) => (this.#end = resolve));

  /** After a stall, timers run before I/O is polled: `catchUp` lets what came meanwhile in first. */
  constructor(private readonly catchUp: () => Promise<void> = afterReadyIo) {}

  /** How many more bytes the waiting read wants; 0 when none waits. */
  get missing(): number {
    return this.#waiter === undefined ? 0 : this.#waiter.wanted - this.#size;
  }

  /** Copies `chunk`, so the caller may use its memory again. */
  put(chunk: Uint8Array): void {
    if (this.#failure !== undefined || this.#size >= CAPACITY) return;
    const size = this.#size + chunk.length;
    if (size > this.#buffer.length) {
      const larger = Buffer.allocUnsafeSlow(
        Math.max(size, 2 * this.#size, this.#waiter?.wanted ?? 0),
      );
      moveInto(larger, this.#buffer.subarray(0, this.#size));
      this.#buffer = larger;
    }
    this.#buffer.set(chunk, this.#size);
    this.#size = size;
    if (this.#waiter === undefined || this.missing > 0) return;
    const bytes = this.#empty();
    this.#waiter.onWhole?.(bytes);
    this.#release()?.resolve(bytes);
  }

  /** Ends the link. The first cause is the one reported. */
  fail(error: Error): void {
    this.#failure ??= error;
    wipe(this.#empty());
    this.#end(error);
    this.#release()?.reject(this.#failure);
  }

  throwIfFailed(): void {
    if (this.#failure !== undefined) throw this.#failure;
  }

  async take(wanted: number, timeoutMs: number, onWhole?: OnWhole): Promise<Uint8Array> {
    this.throwIfFailed();
    if (this.#waiter !== undefined) throw new Error('two reads at once on one transport');
    if (this.#size >= wanted) return this.#empty();
    return new Promise((resolve, reject) => {
      const expire = (): void => {
        if (this.#waiter?.timer === timer) this.#release()?.resolve(this.#empty());
      };
      const timer = setTimeout(() => void this.catchUp().then(expire), timeoutMs);
      this.#waiter = { wanted, onWhole, timer, resolve, reject };
    });
  }

  #release(): Waiter | undefined {
    const waiter = this.#waiter;
    this.#waiter = undefined;
    clearTimeout(waiter?.timer);
    return waiter;
  }

  #empty(): Uint8Array {
    const bytes = this.#buffer.subarray(0, this.#size);
    this.#buffer = NOTHING;
    this.#size = 0;
    return bytes;
  }
}
