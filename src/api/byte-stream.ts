import { Readable } from 'node:stream';
import type { Opening } from '../pipeline/opening.js';
import type { ReadQueue } from '../pipeline/read-queue.js';

/** A pool's bytes as a stream. It reads nothing ahead, so that bytes wait in the stock and not here. */
export class ByteStream extends Readable {
  readonly #destroyed = new AbortController();
  /** Where the bytes came from that the consumer has asked for and not yet taken. */
  #buffered: Opening[] = [];

  constructor(
    private readonly queue: ReadQueue,
    private left: number,
    signal: AbortSignal | undefined,
  ) {
    super({ signal, highWaterMark: 0 });
  }

  override read(size?: number): unknown {
    if (this.readableLength === 0) this.#buffered = [];
    const failure = this.#buffered.find(({ history }) => history.failure)?.history.failure;
    if (failure === undefined) return super.read(size);
    this.destroy(failure);
    return null;
  }

  override _read(): void {
    if (this.left === 0) return void this.push(null);
    this.queue.take(this.left, { signal: this.#destroyed.signal }).then(
      ({ bytes, openings }) => {
        this.#buffered.push(...openings);
        this.left -= bytes.length;
        this.push(bytes);
        if (this.left === 0) this.push(null);
      },
      (error: Error) => this.destroy(error),
    );
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#destroyed.abort();
    done(error);
  }
}
