import { onAbort } from '../support/abortable.js';

/** The most that one reader gets while others wait for their turn. */
export const TURN = 16_384;
/** Reads up to this size go first, and may use a reserve that larger ones leave. */
export const SMALL = 1024;
const RESERVE = 4096;
/** Where a crowd shares a slow device, short turns keep each reader from waiting long. */
const CROWDED = { waitMs: 2000, turn: 512 };

interface Reader {
  wanted: number;
  /** Is filled whole, over as many turns as that takes. Without it, one turn is enough. */
  whole: Buffer | undefined;
  sinceMs: number;
  isGone: boolean;
  next: Reader | undefined;
  resolve: (bytes: Uint8Array) => void;
  reject: (error: Error) => void;
}

/** First in, first out, each step in constant time. A reader that has gone is passed over. */
class WaitingLine {
  #first: Reader | undefined;
  #last: Reader | undefined;

  get first(): Reader | undefined {
    while (this.#first?.isGone) this.shift();
    return this.#first;
  }

  push(reader: Reader): void {
    reader.next = undefined;
    if (this.first === undefined) this.#first = reader;
    else this.#last!.next = reader;
    this.#last = reader;
  }

  shift(): void {
    this.#first = this.#first!.next;
  }
}

/** Shares bytes among any number of readers: each byte to one of them, and everyone in turn. */
export class ReadQueue {
  readonly #small = new WaitingLine();
  readonly #large = new WaitingLine();
  #stock: Uint8Array[] = [];
  #stockBytes = 0;
  #keptReady = 0;
  #smallBytesInARow = 0;
  #failure: Error | undefined;

  /** `onDemand` is called when `wantsMore` may have become true. */
  constructor(private readonly onDemand: () => void) {}

  get readyBytes(): number {
    return this.#stockBytes;
  }

  get wantsMore(): boolean {
    if (this.#failure !== undefined) return false;
    return this.#stockBytes < this.#keptReady || !!(this.#small.first ?? this.#large.first);
  }

  /** From now on, so many bytes are fetched before anyone asks. */
  keepReady(bytes: number): void {
    this.#keptReady = bytes;
    this.onDemand();
  }

  put(bytes: Uint8Array): void {
    if (bytes.length === 0 || this.#failure !== undefined) return;
    this.#stock.push(bytes);
    this.#stockBytes += bytes.length;
    this.#serve();
  }

  /** One to `most` bytes, as a view of memory that holds other readers' bytes too. */
  take(most: number, signal?: AbortSignal): Promise<Uint8Array> {
    return this.#join(most, undefined, signal);
  }

  /** Up to `most` of the bytes that no waiting reader could use, perhaps none. */
  takeReady(most: number): Uint8Array {
    const bytes = joined(this.#cut(Math.min(most, this.#stockBytes)));
    this.onDemand();
    return bytes;
  }

  /** Exactly `count` bytes or an error. What an aborted read had gathered is thrown away. */
  read(count: number, signal?: AbortSignal): Promise<Buffer> {
    return this.#join(count, Buffer.alloc(count), signal) as Promise<Buffer>;
  }

  /** The first cause is the one that every waiting and later read reports. */
  fail(error: Error): void {
    this.#failure ??= error;
    this.discard();
    for (const line of [this.#small, this.#large]) {
      for (; line.first !== undefined; line.shift()) line.first.reject(this.#failure);
    }
  }

  discard(): void {
    this.#stock = [];
    this.#stockBytes = 0;
  }

  #join(wanted: number, whole: Buffer | undefined, signal?: AbortSignal): Promise<Uint8Array> {
    let stopListening: (() => void) | undefined;
    const served = new Promise<Uint8Array>((resolve, reject) => {
      if (this.#failure !== undefined) throw this.#failure;
      signal?.throwIfAborted();
      if (wanted === 0) return resolve(whole!);
      const sinceMs = performance.now();
      const reader = { wanted, whole, sinceMs, isGone: false, next: undefined, resolve, reject };
      stopListening =
        signal &&
        onAbort(signal, () => {
          reader.isGone = true;
          reject(signal.reason as Error);
          this.#serve();
        });
      (wanted <= SMALL ? this.#small : this.#large).push(reader);
      this.#serve();
      if (this.wantsMore) this.onDemand();
    });
    return stopListening ? served.finally(stopListening) : served;
  }

  #serve(): void {
    while (this.#stockBytes > 0) {
      const [small, large] = [this.#small.first, this.#large.first];
      const isLargeTurn = large && (small === undefined || this.#smallBytesInARow >= TURN);
      const [line, reader] = isLargeTurn ? [this.#large, large] : [this.#small, small];
      if (reader === undefined) return;
      const count = this.#turnOf(reader, isLargeTurn && this.#keptReady > 0 ? RESERVE : 0);
      if (count <= 0) return;
      line.shift();
      this.#smallBytesInARow = isLargeTurn || !large ? 0 : this.#smallBytesInARow + count;
      const parts = this.#cut(count);
      const { whole } = reader;
      if (whole === undefined) {
        reader.resolve(joined(parts));
        continue;
      }
      for (const part of parts) {
        whole.set(part, whole.length - reader.wanted);
        reader.wanted -= part.length;
      }
      if (reader.wanted > 0) line.push(reader);
      else reader.resolve(whole);
    }
  }

  /** How many bytes the reader gets now; none if it must wait for more. */
  #turnOf({ wanted, whole, sinceMs, next }: Reader, reserve: number): number {
    const available = this.#stockBytes - reserve;
    const turn = Math.min(wanted, TURN);
    // A read that one turn can fill keeps its place until it is, and so never waits a second round.
    if (whole) return available < turn && wanted <= TURN ? 0 : Math.min(turn, available);
    const isAlone = next === undefined && !(this.#small.first && this.#large.first);
    if (isAlone) return Math.min(wanted, available);
    const isCrowded = performance.now() - sinceMs > CROWDED.waitMs;
    return Math.min(turn, available, isCrowded ? CROWDED.turn : TURN);
  }

  #cut(count: number): Uint8Array[] {
    const parts: Uint8Array[] = [];
    for (let left = count; left > 0; left -= parts.at(-1)!.length) {
      const first = this.#stock[0]!;
      if (left >= first.length) parts.push(this.#stock.shift()!);
      else {
        parts.push(first.subarray(0, left));
        this.#stock[0] = first.subarray(left);
      }
    }
    this.#stockBytes -= count;
    return parts;
  }
}

function joined(parts: Uint8Array[]): Uint8Array {
  return parts.length === 1 ? parts[0]! : Buffer.concat(parts);
}
