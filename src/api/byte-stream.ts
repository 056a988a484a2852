import { Readable } from 'node:stream';
import type { Delivery, Pool } from '../core/index.js';
import { sizeOf, wipe } from '../support/wipe.js';

/** A pool's bytes as a stream. Bytes in its buffer that may no longer go out are dropped and replaced. */
export class ByteStream extends Readable {
  readonly #destroyed = new AbortController();
  /** The deliveries whose bytes are still in the stream's buffer, the first perhaps only in part. */
  #deliveries: Delivery[] = [];
  #isTaking = false;
  #hasUnshifted = false;
  #isDropping = false;
  /** The size of the consumer's last read, if the buffer had too little for it; otherwise 0. */
  #awaitedBytes = 0;

  constructor(
    private readonly readers: Pool['readers'],
    private left: number,
    signal: AbortSignal | undefined,
  ) {
    super({ signal });
  }

  override read(size?: number): unknown {
    if (this.destroyed) return null;
    this.#forgetReadDeliveries();
    if (!this.#mayReleaseBuffer()) this.#drop();
    if (size !== 0) this.#awaitedBytes = size && size > this.readableLength ? size : 0;
    // End the stream as late as possible: once it has ended, dropped bytes cannot be replaced.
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
    this.readers.take(this.left, { signal: this.#destroyed.signal }).then(
      (delivery) => {
        if (this.destroyed) return delivery.clear();
        this.#isTaking = false;
        this.left -= delivery.bytes.length;
        this.#deliveries.push(delivery);
        this.push(delivery.bytes);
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

  #forgetReadDeliveries(): void {
    let readBytes = sizeOf(this.#deliveries) - this.readableLength;
    while (readBytes >= (this.#deliveries[0]?.filled ?? Infinity))
      readBytes -= this.#deliveries.shift()!.filled;
  }

  /** Says whether the buffered bytes may go out. In a long read, only the last delivery needed can expire. */
  #mayReleaseBuffer(): boolean {
    let missing = this.#awaitedBytes;
    return this.#deliveries.every((delivery) => {
      missing -= delivery.filled;
      const isEarlyPart = missing > 0 && delivery !== this.#deliveries.at(-1);
      return delivery.mayRelease(isEarlyPart ? 'gathering' : 'unread');
    });
  }

  #endIfDone(): void {
    if (this.left === 0 && this.readableLength === 0) this.push(null);
  }

  /** Empties the buffer. Node allows that only by reading it, so `data` events are muted meanwhile. */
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
    // After `unshift` or `setEncoding`, the length may count bytes that the consumer holds. Those stay.
    const isExact = !this.#hasUnshifted && this.readableEncoding === null;
    let unread = isExact ? this.readableLength : 0;
    for (const { bytes } of this.#deliveries.splice(0).reverse()) {
      wipe(bytes.subarray(Math.max(0, bytes.length - unread)));
      unread -= bytes.length;
    }
  }
}
