import { Readable } from 'node:stream';
import type { ReadQueue } from '../pipeline/read-queue.js';
import type { Portion } from '../pipeline/stock.js';
import { ageClockMs } from '../support/age-clock.js';
import { sizeOf, wipe } from '../support/wipe.js';

/** A pool's bytes as a stream. Those in its buffer are revoked as the stock's are, and then replaced. */
export class ByteStream extends Readable {
  readonly #destroyed = new AbortController();
  /** The buffer holds the last bytes of these. */
  #portions: Portion[] = [];
  #isTaking = false;
  #hasUnshifted = false;
  #isDropping = false;
  /** Whether the consumer's last read asked for more than the buffer had. */
  #isGathering = false;

  constructor(
    private readonly queue: ReadQueue,
    private left: number,
    signal: AbortSignal | undefined,
  ) {
    super({ signal });
  }

  override read(size?: number): unknown {
    if (this.destroyed) return null;
    const portions = this.#portions;
    for (
      let taken = sizeOf(portions) - this.readableLength;
      taken >= (portions[0]?.filled ?? Infinity);
    )
      taken -= portions.shift()!.filled;
    // A long read from a slow server keeps its older bytes while the server goes on answering.
    const { staleAtMs = Infinity } = portions.at(this.#isGathering ? -1 : 0) ?? {};
    if (staleAtMs < ageClockMs() || portions.some(({ isRevoked }) => isRevoked)) this.#drop();
    if (size !== 0) this.#isGathering = (size ?? 1) > this.readableLength;
    // The end is marked last of all, since bytes that are dropped after it could not be replaced.
    if (this.left === 0 && (size ?? 0) > this.readableLength) this.push(null);
    const chunk: unknown = super.read(size);
    this.#endIfDone();
    return chunk;
  }

  override unshift(chunk: unknown, encoding?: BufferEncoding): void {
    this.#hasUnshifted = true;
    super.unshift(chunk, encoding);
  }

  override emit(event: string | symbol, ...values: unknown[]): boolean {
    return !(this.#isDropping && event === 'data') && super.emit(event, ...values);
  }

  override _read(): void {
    if (this.#isTaking || this.left === 0) return;
    this.#isTaking = true;
    this.queue.take(this.left, { signal: this.#destroyed.signal }).then(
      (portion) => {
        if (this.destroyed) return portion.empty();
        this.#isTaking = false;
        this.left -= portion.bytes.length;
        this.#portions.push(portion);
        this.push(portion.bytes);
        this.#endIfDone();
      },
      (error: Error) => this.destroy(error),
    );
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#destroyed.abort();
    this.#wipeUnread();
    done(error);
  }

  #endIfDone(): void {
    if (this.left === 0 && this.readableLength === 0) this.push(null);
  }

  /** Node empties a stream's buffer only by reading it, which would pass the bytes to its listeners. */
  #drop(): void {
    this.#wipeUnread();
    this.#isDropping = true;
    while (this.readableLength > 0) {
      const chunk = super.read() as Buffer | string;
      this.left += Buffer.byteLength(chunk, this.readableEncoding ?? undefined);
    }
    this.#isDropping = false;
    this._read();
  }

  #wipeUnread(): void {
    // Otherwise the length may count bytes that the consumer holds, and those must never become zeros.
    const isExact = !this.#hasUnshifted && this.readableEncoding === null;
    let unread = isExact ? this.readableLength : 0;
    for (const { bytes } of this.#portions.splice(0).reverse()) {
      wipe(bytes.subarray(Math.max(0, bytes.length - unread)));
      unread -= bytes.length;
    }
  }
}
