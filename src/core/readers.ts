import { onAbort } from '../support/abortable.js';
import type { BlockBuffer, Filter } from './buffer.js';
import type { Connection } from './connection.js';
import { Delivery } from './delivery.js';

/** The most that one reader gets before the next has its turn. */
export const TURN_BYTES = 16_384;
/** A reader that has waited this long may use the reserve, and takes shorter turns, so that none starves. */
const LONG_WAIT = { ms: 2000, turnBytes: 512 };
/** Under `serve`, a reader leaves this share of its request in the buffer, for smaller readers. */
const RESERVE = { share: 1 / 16, mostBytes: 3000 };

export interface ReadOptions extends Filter {
  signal?: AbortSignal;
  /** For `take`: memory of `TURN_BYTES` to fill. No other waiting call may be using it. */
  into?: Buffer;
}

interface Reader {
  options: ReadOptions;
  count: number;
  /** What a `read` has gathered in its turns so far. A `take` has only one turn, and so has none. */
  gathered: Delivery | undefined;
  /** How many bytes it must leave in the buffer. */
  reserve: number;
  /** When it joined the line, or last got bytes. */
  sinceMs: number;
  resolve: (delivery: Delivery) => void;
  reject: (error: Error) => void;
  stopListening?: () => void;
}

/**
 * Shares the buffer among any number of readers, in turns. Each byte goes to one of them. A reader
 * waits until it is served, its signal aborts or the pool stops. Callers check that counts are whole.
 */
export class Readers {
  /** How many bytes are fetched before any reader asks. Only `serve` has any. */
  prefetchBytes = 0;
  /** A set keeps the order of arrival, and lets any reader leave at once. */
  readonly #line = new Set<Reader>();
  /** The readers whose turn it is, and who need more than the buffer has. */
  #blocked: Reader[] = [];

  constructor(
    private readonly buffer: BlockBuffer,
    /** Once it has aborted, `read` and `take` reject with its reason. */
    private readonly stopped: AbortSignal,
    /** Must call `serve`, and then read from each connection for which `wants` is true. */
    private readonly onDemand: () => void,
  ) {
    onAbort(stopped, () => {
      for (const reader of this.#line) this.#reject(reader, stopped.reason as Error);
    });
  }

  get count(): number {
    return this.#line.size;
  }

  /** Returns exactly `count` bytes, or rejects and wipes what it had gathered. */
  read(count: number, options: ReadOptions = {}): Promise<Delivery> {
    return this.#join(count, new Delivery(Buffer.alloc(count)), options);
  }

  /** Returns 1 to `most` bytes, in one turn. */
  take(most: number, options: ReadOptions = {}): Promise<Delivery> {
    return this.#join(most, undefined, options);
  }

  /** Returns up to `most` bytes at once, perhaps none. It may empty the buffer, reserve included. */
  takeReady(most: number): Delivery {
    this.buffer.dropRevoked();
    const delivery = new Delivery(Buffer.alloc(Math.min(most, this.buffer.available())));
    this.buffer.fill(delivery, delivery.bytes.length);
    this.onDemand();
    return delivery;
  }

  /** Says whether more replies should be read from a connection. */
  wants(connection: Connection): boolean {
    const { buffer, prefetchBytes } = this;
    for (const { options, reserve } of this.#blocked) {
      if (options.from && options.from !== connection) continue;
      const isAccepted = options.accepts?.(connection) ?? true;
      if (isAccepted && buffer.availableFrom(connection, options) <= reserve) return true;
    }
    return buffer.availableFrom(connection) < prefetchBytes && buffer.available() < prefetchBytes;
  }

  /** Wipes what may no longer go out, in the buffer and in every read in progress. */
  dropRevoked(): void {
    this.buffer.dropRevoked();
    for (const reader of this.#line) {
      const loss = reader.options.from?.endedBy;
      if (loss) this.#reject(reader, loss);
      else reader.gathered?.clearIfRevoked();
    }
  }

  /** Gives the buffered bytes that may still go out to the readers whose turn it is. */
  serve(): void {
    const { buffer } = this;
    buffer.dropRevoked();
    this.#blocked = [];
    /** An upper bound on the buffered bytes. A reader that must leave this many can be skipped. */
    let mostAvailable = Infinity;
    const longAgoMs = performance.now() - LONG_WAIT.ms;
    for (const reader of this.#line) {
      const hasWaitedLong = reader.sinceMs < longAgoMs;
      if (hasWaitedLong) reader.reserve = 0;
      const { options, gathered, reserve } = reader;
      if (reserve >= mostAvailable) continue;
      gathered?.clearIfRevoked();
      const spare = buffer.available(options) - reserve;
      const isTurnOver = spare > 0 && this.#giveTurn(reader, spare, hasWaitedLong);
      if (isTurnOver) continue;

      this.#blocked.push(reader);
      // This reader accepts only new replies. Drop old ones, or the buffer would grow past its limit.
      if (options.notBeforeMs) buffer.dropSurplus(options, this.prefetchBytes);
      if (options.from) continue; // One slow device must not hold up the readers of the others.
      const availableToAnyone = buffer.available({ conditioner: options.conditioner });
      // Bytes that only this reader's filter refuses are left for the readers behind it.
      if (availableToAnyone > reserve) buffer.dropSurplus(options, this.prefetchBytes);
      else mostAvailable = reserve;
      if (mostAvailable === 0) return;
    }
  }

  #join(count: number, gathered: Delivery | undefined, options: ReadOptions): Promise<Delivery> {
    const { signal } = options;
    return new Promise((resolve, reject) => {
      this.stopped.throwIfAborted();
      signal?.throwIfAborted();
      if (options.from?.endedBy) throw options.from.endedBy;
      if (count === 0) return resolve(gathered!);
      const reserve = this.#reserveFor(count);
      const sinceMs = performance.now();
      const reader: Reader = { options, count, gathered, reserve, sinceMs, resolve, reject };
      if (signal) reader.stopListening = onAbort(signal, () => this.#abort(reader, signal));
      this.#line.add(reader);
      this.onDemand();
    });
  }

  /** Returns whether the reader's turn is over. It keeps its place until it has had a full turn. */
  #giveTurn(reader: Reader, spare: number, hasWaitedLong: boolean): boolean {
    const { options, count, gathered } = reader;
    const filled = gathered?.filled ?? 0;
    const isShortTurn = hasWaitedLong && !gathered && this.#line.size > 1;
    const turnLeft = isShortTurn ? LONG_WAIT.turnBytes : TURN_BYTES - (filled % TURN_BYTES);
    const length = Math.min(spare, count - filled, turnLeft);
    const delivery =
      gathered ?? new Delivery(options.into?.subarray(0, length) ?? Buffer.alloc(length));
    this.buffer.fill(delivery, length, options);
    reader.sinceMs = performance.now();
    reader.reserve = this.#reserveFor(count);

    const isComplete = delivery.filled === delivery.bytes.length;
    if (!isComplete && length < turnLeft) return false;
    this.#line.delete(reader);
    if (isComplete) {
      reader.stopListening?.();
      reader.resolve(delivery);
    } else this.#line.add(reader);
    return true;
  }

  #abort(reader: Reader, signal: AbortSignal): void {
    this.#reject(reader, signal.reason as Error);
    // Serve later: other readers may share this signal, and bytes given to them now would be wasted.
    if (this.#blocked.includes(reader)) queueMicrotask(this.onDemand);
  }

  #reject(reader: Reader, error: Error): void {
    this.#line.delete(reader);
    reader.stopListening?.();
    reader.gathered?.clear();
    reader.reject(error);
  }

  #reserveFor(count: number): number {
    // A multiple of 16, so that programs that read a FIFO in 16-byte words get whole ones.
    return Math.min(RESERVE.share * count, RESERVE.mostBytes, this.prefetchBytes) & ~15;
  }
}
