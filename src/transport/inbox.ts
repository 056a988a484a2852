import { afterReadyIo } from '../support/abortable.js';
import { moveInto, wipe } from '../support/wipe.js';

/** Bytes beyond this are dropped. It is many times the longest reply, so only a runaway device reaches it. */
const CAPACITY = 1 << 20;

/** With this many bytes unread, `room` asks the transport to pause its reading. */
const HIGH_WATER = 65_536;

const NOTHING = new Uint8Array(0);

interface Waiter {
  wanted: number;
  deadlineMs: number;
  resolve: (bytes: Uint8Array) => void;
  reject: (error: Error) => void;
}

/** Queues the bytes that a transport receives, until `Transport.read` asks for them. */
export class Inbox {
  /** `take` hands this memory to its caller, so later bytes go into a new buffer. */
  #buffer: Uint8Array = NOTHING;
  #size = 0;
  #waiter: Waiter | undefined;
  #timeout: { timer: NodeJS.Timeout; atMs: number } | undefined;
  #failure: Error | undefined;
  #lastError: Error | undefined;
  #room: Promise<void> | undefined;
  #announceRoom: (() => void) | undefined;
  #end!: (error: Error) => void;
  readonly ended = new Promise<Error>((resolve) => {
    this.#end = resolve;
  });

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
      if (this.#size > 0) moveInto(larger, this.#buffer.subarray(0, this.#size));
      this.#buffer = larger;
    }
    this.#buffer.set(chunk, this.#size);
    this.#size = size;
    if (this.missing <= 0) this.#takeWaiter()?.resolve(this.#takeBytes());
  }

  /** Returns undefined while there is room, and otherwise a promise that resolves when there is. */
  room(): Promise<void> | undefined {
    if (this.#size < HIGH_WATER || this.#waiter !== undefined) return undefined;
    this.#room ??= new Promise((resolve) => {
      this.#announceRoom = resolve;
    });
    return this.#room;
  }

  clear(): void {
    wipe(this.#takeBytes());
  }

  /** Ends the link once what has arrived has been read. */
  finish(error: Error): void {
    this.#lastError = error;
    this.#takeWaiter()?.resolve(this.#takeBytes());
  }

  /** Ends the link. The first cause is the one reported. */
  fail(error: Error): void {
    this.#failure ??= error;
    this.clear();
    clearTimeout(this.#timeout?.timer);
    this.#end(error);
    this.#takeWaiter()?.reject(this.#failure);
  }

  throwIfFailed(): void {
    if (this.#failure !== undefined) throw this.#failure;
  }

  take(wanted: number, timeoutMs: number): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      if (this.#lastError && this.#size === 0) this.fail(this.#lastError);
      this.throwIfFailed();
      if (this.#waiter !== undefined) throw new Error('two reads at once on one transport');
      if (this.#size >= wanted || this.#lastError) return resolve(this.#takeBytes());
      this.#makeRoom();
      this.#waiter = { wanted, deadlineMs: performance.now() + timeoutMs, resolve, reject };
      this.#watchDeadline(this.#waiter);
    });
  }

  /** Ends a read at its deadline. One timer serves many reads, since nearly all end in time. */
  #watchDeadline(waiter: Waiter): void {
    const atMs = waiter.deadlineMs;
    if (this.#timeout !== undefined && this.#timeout.atMs <= atMs) return;
    clearTimeout(this.#timeout?.timer);
    const onTimeout = (): void => {
      this.#timeout = undefined;
      if (this.#waiter !== waiter) return this.#waiter && this.#watchDeadline(this.#waiter);
      // After a stall, timers fire before I/O is polled. Let the bytes that arrived meanwhile in first.
      void afterReadyIo().then(() => {
        if (this.#waiter === waiter) this.#takeWaiter()!.resolve(this.#takeBytes());
      });
    };
    this.#timeout = {
      timer: setTimeout(onTimeout, Math.max(0, Math.ceil(atMs - performance.now()))),
      atMs,
    };
  }

  #takeWaiter(): Waiter | undefined {
    const waiter = this.#waiter;
    this.#waiter = undefined;
    return waiter;
  }

  #makeRoom(): void {
    this.#announceRoom?.();
    this.#announceRoom = undefined;
    this.#room = undefined;
  }

  #takeBytes(): Uint8Array {
    this.#makeRoom();
    const bytes = this.#buffer.subarray(0, this.#size);
    this.#buffer = NOTHING;
    this.#size = 0;
    return bytes;
  }
}
