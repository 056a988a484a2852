import { onAbort } from '../support/abortable.js';
import type { Opening } from './opening.js';
import { Portion, type Order, type Stock } from './stock.js';

// Two rules share the bytes. Readers take turns, in order. And where bytes are kept ready, each reader
// leaves a reserve that grows with its size, so that a smaller one need not wait for its turn.

/** The most that one reader gets at a time. */
export const TURN = 16_384;
/** Where a crowd shares a slow device, short turns keep each reader from waiting long. */
const CROWDED = { waitMs: 2000, turn: 512 };
/** One that has waited as long as in a crowd leaves none, so that small reads cannot starve it. */
const RESERVE = { share: 1 / 16, most: 3000 };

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
  /** So many bytes in stock are not for it. */
  reserve: number;
  /** When it joined, or last got bytes. */
  sinceMs: number;
  settle: (outcome: Portion | { error: Error }) => void;
}

/** Shares a stock among any number of readers: each byte to one of them, and everyone in turn. */
export class ReadQueue {
  /** So many bytes are fetched before anyone asks. */
  keptReady = 0;
  // A set keeps the order of arrival, and lets any reader leave at once.
  readonly #line = new Set<Reader>();
  /** The readers whose turn it is, and who need more than is in stock. */
  #blocked: Reader[] = [];
  #failure: Error | undefined;

  constructor(
    readonly stock: Stock,
    /** Must call `serve`, and fetch from the openings that are wanted after it. */
    private readonly onDemand: () => void,
  ) {}

  get hasReaders(): boolean {
    return this.#line.size > 0;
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
    for (const { order, reserve } of this.#blocked) {
      if ((order.admits?.(opening) ?? true) && stock.heldBy(opening, order) <= reserve) return true;
    }
    return stock.heldBy(opening) < keptReady && stock.available() < keptReady;
  }

  /** Gives what is in stock to the readers whose turn it is. */
  serve(): void {
    const { stock } = this;
    stock.revoke();
    this.#blocked = [];
    /** The stock has nothing for a reader with so large a reserve. */
    let emptyAt = Infinity;
    const longAgoMs = performance.now() - CROWDED.waitMs;
    for (const reader of this.#line) {
      if (reader.sinceMs < longAgoMs) reader.reserve = 0;
      const { order, whole, reserve } = reader;
      if (reserve >= emptyAt) continue;
      if (whole?.filled) stock.revoke(whole);
      const spare = stock.available(order) - reserve;
      if (spare > 0 && this.#giveTurn(reader, spare)) continue;
      this.#blocked.push(reader);
      // One that refuses what is in stock lets those behind it go first.
      if (stock.available({ conditioner: order.conditioner }) > reserve)
        stock.dropSurplus(order, this.keptReady);
      else if ((emptyAt = reserve) === 0) return;
    }
  }

  /** The first cause is the one that every waiting and later read reports. */
  fail(cause: Error): void {
    const error = (this.#failure ??= cause);
    for (const reader of this.#line) reader.settle({ error });
    this.serve();
  }

  #join(count: number, whole: Portion | undefined, order: ReadOptions): Promise<Portion> {
    const { signal } = order;
    return new Promise((resolve, reject) => {
      if (this.#failure !== undefined) throw this.#failure;
      signal?.throwIfAborted();
      if (count === 0) return resolve(whole!);
      const settle: Reader['settle'] = (outcome) => {
        this.#line.delete(reader);
        stopListening?.();
        if (outcome instanceof Portion) return resolve(outcome);
        whole?.empty();
        reject(outcome.error);
      };
      const reserve = this.#reserveFor(count);
      const reader: Reader = { order, count, whole, reserve, sinceMs: performance.now(), settle };
      const stopListening =
        signal &&
        onAbort(signal, () => {
          settle({ error: signal.reason as Error });
          // Later, or this would serve the other readers of the same signal before they have left.
          if (this.#blocked.includes(reader)) queueMicrotask(this.onDemand);
        });
      this.#line.add(reader);
      this.onDemand();
    });
  }

  #reserveFor(count: number): number {
    // In whole words, or a FIFO's reader would get its words in pieces.
    return Math.min(RESERVE.share * count, RESERVE.most, this.keptReady) & ~15;
  }

  /** Gives whether its turn is over. A whole read keeps its place until it has had a full turn. */
  #giveTurn(reader: Reader, spare: number): boolean {
    const { order, count, whole, sinceMs } = reader;
    const isCrowded = !whole && this.#line.size > 1 && performance.now() - sinceMs > CROWDED.waitMs;
    const filled = whole?.filled ?? 0;
    const turnLeft = isCrowded ? CROWDED.turn : TURN - (filled % TURN);
    const length = Math.min(spare, count - filled, turnLeft);
    const portion = whole ?? new Portion(order.into?.subarray(0, length) ?? Buffer.alloc(length));
    this.stock.fill(portion, length, order);
    [reader.sinceMs, reader.reserve] = [performance.now(), this.#reserveFor(count)];
    if (portion.filled === portion.bytes.length) reader.settle(portion);
    else if (length < turnLeft) return false;
    else if (this.#line.delete(reader)) this.#line.add(reader);
    return true;
  }
}
