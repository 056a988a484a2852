import { keystream } from './noise.js';

export interface Delivery {
  /** Unpaced without it. */
  bitsPerSecond?: number;
  delayMs?: number;
  ragged?: boolean;
}

/** A paced reply goes out in pieces that take about this long. */
const PIECE_MS = 10;
/** Timers are coarser than a Pro's reply, so time lost to one is made up, to this limit. */
const CATCH_UP_MS = 5;

/** Puts one reply at a time on the wire, at the pace asked. */
export class Sender {
  readonly #dice: (length: number) => Buffer;
  #timer: NodeJS.Timeout | undefined;
  #wireFreeAtMs = 0;
  #onIdle: (() => void) | undefined;

  constructor(
    private readonly write: (bytes: Buffer) => void,
    seed: string | undefined,
  ) {
    this.#dice = keystream(seed, 'packets');
  }

  get busy(): boolean {
    return this.#timer !== undefined;
  }

  send(bytes: Buffer, { bitsPerSecond = Infinity, delayMs = 0, ragged = false }: Delivery): void {
    const bytesPerMs = bitsPerSecond / 8000;
    this.#wireFreeAtMs = Math.max(this.#wireFreeAtMs, performance.now() - CATCH_UP_MS) + delayMs;
    const sendFrom = (start: number): void => {
      this.#timer = undefined;
      if (start >= bytes.length) return this.#onIdle?.();
      const length = ragged ? this.#raggedLength(bytes.length - start) : bytesPerMs * PIECE_MS;
      const piece = bytes.subarray(start, start + Math.ceil(length));
      this.#wireFreeAtMs += piece.length / bytesPerMs;
      const deliver = (): void => {
        this.#timer = undefined;
        this.write(piece);
        sendFrom(start + piece.length);
      };
      const waitMs = Math.max(this.#wireFreeAtMs - performance.now(), ragged ? 1 : 0);
      if (waitMs > 0) this.#timer = setTimeout(deliver, waitMs);
      else deliver();
    };
    sendFrom(0);
  }

  /** Resolves when the reply under way has gone out. */
  idle(): Promise<void> {
    return this.busy ? new Promise((resolve) => (this.#onIdle = resolve)) : Promise.resolve();
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#onIdle?.();
  }

  /** From one byte to a few thousand. The last byte always travels alone. */
  #raggedLength(left: number): number {
    const dice = this.#dice(3);
    const length = 1 + (dice.readUInt16LE(0) % (dice[2]! < 64 ? 8 : 4096));
    return Math.max(1, Math.min(length, left - 1));
  }
}
