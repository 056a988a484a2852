import { onAbort } from '../support/abortable.js';
import type { Opening } from './opening.js';
import { Portion, type Order, type Stock } from './stock.js';

/** The most that one reader gets at a time. */
export const TURN = 16_384;
/** Reads up to this size go first, and may use a reserve that larger ones leave. */
export const SMALL = 1024;
const RESERVE = 4096;
/** Where a crowd shares a slow device, short turns keep each reader from waiting long. */
const CROWDED = { waitMs: 2000, turn: 512 };

export interface ReadOptions extends Order {
  signal?: AbortSignal;
  /** For `take`: memory of a turn's size, to use in place of new memory. */
  into?: Buffer;
}

interface Reader {
  order: ReadOptions;
  count: number;
  /** Is filled over as many turns as that takes. Without it, one turn is enough. */
  whole: Portion | undefined;
  /** How many bytes must be in stock for its next turn. */
  needed: number;
  sinceMs: number;
  settle: (outcome: Portion | { error: Error }) => void;
}

/** Shares a stock among any number of readers: each byte to one of them, and everyone in turn. */
export class ReadQueue {
  /** So many bytes are fetched before anyone asks. */
  keptReady = 0;
  // A set keeps the order of arrival, and lets any reader leave at once.
  readonly #small = new Set<Reader>();
  readonly #large = new Set<Reader>();
  /** The readers whose turn it is, and who need more than is in stock. */
  #blocked: Reader[] = [];
  #smallBytesInARow = 0;
  #failure: Error | undefined;

  constructor(
    readonly stock: Stock,
    /** Must call `serve`, and fetch from the openings that are wanted after it. */
    private readonly onDemand: () => void,
  ) {}

  get hasReaders(): boolean {
    return this.#small.size + this.#large.size > 0;
  }

  /** Exactly `count` bytes or an error. What an aborted read had gathered is wiped. */
  read(count: number, options: ReadOptions = {}): Promise<Portion> {
    return this.#join(count, new Portion(Buffer.alloc(count)), options);
  }

  /** One to `most` bytes, and no more than a turn's. */
  take(most: number, options: ReadOptions = {}): Promise<Portion> {
    return this.#join(most, undefined, options);
  }

  /** Up to `most` of the bytes that no waiting reader could use, perhaps none. */
  takeReady(most: number): Portion {
    this.stock.revoke();
    const portion = new Portion(Buffer.alloc(Math.min(most, this.stock.available())));
    this.stock.fill(portion, portion.bytes.length);
    this.onDemand();
    return portion;
  }

  wants(opening: Opening): boolean {
    const { stock, keptReady } = this;
    for (const { order, needed } of this.#blocked) {
      if ((order.admits?.(opening) ?? true) && stock.heldBy(opening, order) < needed) return true;
    }
    return stock.heldBy(opening) < keptReady && stock.available() < keptReady;
  }

  /** Gives what is in stock to the readers whose turn it is. */
  serve(): void {
    const { stock } = this;
    stock.revoke();
    this.#blocked = [];
    for (let reader; (reader = this.#next());) {
      const { order, count, whole } = reader;
      if (whole?.filled) stock.revoke(whole);
      const missing = count - (whole?.filled ?? 0);
      const reserve = count > SMALL && this.keptReady > 0 ? RESERVE : 0;
      // A read that one turn can fill keeps its place until it is, and so never waits a second round.
      const needed = reserve + (whole && missing <= TURN ? missing : 1);
      const available = stock.available(order);
      if (available >= needed) {
        this.#giveTurn(reader, Math.min(missing, available - reserve));
        continue;
      }
      reader.needed = needed;
      this.#blocked.push(reader);
      // One that refuses what is in stock lets those behind it go first.
      if (stock.available({ conditioner: order.conditioner }) < needed) return;
      stock.dropSurplus(order, this.keptReady);
    }
  }

  /** The first cause is the one that every waiting and later read reports. */
  fail(cause: Error): void {
    const error = (this.#failure ??= cause);
    for (const reader of [...this.#small, ...this.#large]) reader.settle({ error });
    this.serve();
  }

  #join(count: number, whole: Portion | undefined, order: ReadOptions): Promise<Portion> {
    const { signal } = order;
    return new Promise((resolve, reject) => {
      if (this.#failure !== undefined) throw this.#failure;
      signal?.throwIfAborted();
      if (count === 0) return resolve(whole!);
      const settle: Reader['settle'] = (outcome) => {
        this.#lineOf(reader).delete(reader);
        stopListening?.();
        if (outcome instanceof Portion) return resolve(outcome);
        whole?.empty();
        reject(outcome.error);
      };
      const reader: Reader = { order, count, whole, needed: 1, sinceMs: performance.now(), settle };
      const stopListening =
        signal &&
        onAbort(signal, () => {
          settle({ error: signal.reason as Error });
          // Later, or this would serve the other readers of the same signal before they have left.
          if (this.#blocked.includes(reader)) queueMicrotask(this.onDemand);
        });
      this.#lineOf(reader).add(reader);
      this.onDemand();
    });
  }

  #lineOf({ count }: Reader): Set<Reader> {
    return count <= SMALL ? this.#small : this.#large;
  }

  #next(): Reader | undefined {
    const isLargeTurn = this.#smallBytesInARow >= TURN;
    for (const line of isLargeTurn ? [this.#large, this.#small] : [this.#small, this.#large]) {
      for (const reader of line) if (!this.#blocked.includes(reader)) return reader;
    }
    return undefined;
  }

  #giveTurn(reader: Reader, most: number): void {
    const { order, whole, sinceMs } = reader;
    const line = this.#lineOf(reader);
    const hasWaitedLong = !whole && performance.now() - sinceMs > CROWDED.waitMs;
    const isCrowded = hasWaitedLong && this.#small.size + this.#large.size > 1;
    const length = Math.min(most, isCrowded ? CROWDED.turn : TURN);
    const portion = whole ?? new Portion(order.into?.subarray(0, length) ?? Buffer.alloc(length));
    this.stock.fill(portion, length, order);
    const isAheadOfLarge = line === this.#small && this.#large.size > 0;
    this.#smallBytesInARow = isAheadOfLarge ? this.#smallBytesInARow + length : 0;
    if (portion.filled === portion.bytes.length) return reader.settle(portion);
    line.delete(reader);
    line.add(reader);
  }
}
