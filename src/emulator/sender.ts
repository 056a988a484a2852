import { keystream } from './noise.js';

export interface Transmission {
  /** When the command arrived. */
  askedAtMs: number;
  /** Undefined for an unpaced reply. */
  bitsPerSecond: number | undefined;
  delayMs: number;
  ragged: boolean;
}

/** A paced reply goes out in pieces that take about this long. */
const PIECE_MS = 10;
/** A timer can be this late, which is longer than a Pro's whole reply. */
const TIMER_ERROR_MS = 2;
/** About how long the operating system takes to wake this process and to pass a reply on. */
const SLEEP_ERROR_MS = 0.1;
const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));

/** Puts one reply at a time on the wire, at the pace asked. */
export class Sender {
  readonly #dice: (length: number) => Buffer;
  #timer: NodeJS.Timeout | undefined;
  #wireFreeAtMs = 0;
  #onIdle: (() => void) | undefined;

  constructor(
    private readonly write: (bytes: Buffer) => void,
    seed: string | undefined,
    /**
     * If true, the sender sleeps exactly, and a slow host lowers the rate, as with a real device.
     * Otherwise it uses timers, and keeps the average rate by catching up.
     */
    private readonly mayBlock: boolean,
  ) {
    this.#dice = keystream(seed, 'packets');
  }

  get busy(): boolean {
    return this.#timer !== undefined;
  }

  send(
    bytes: Buffer,
    { askedAtMs, bitsPerSecond = Infinity, delayMs, ragged }: Transmission,
  ): void {
    const bytesPerMs = bitsPerSecond / 8000;
    const catchUpMs = this.mayBlock ? SLEEP_ERROR_MS : TIMER_ERROR_MS;
    this.#wireFreeAtMs = Math.max(this.#wireFreeAtMs, askedAtMs - catchUpMs) + delayMs;
    const sendFrom = (start: number): void => {
      this.#timer = undefined;
      if (start >= bytes.length) return this.#onIdle?.();
      const length = ragged ? this.#raggedLength(bytes.length - start) : bytesPerMs * PIECE_MS;
      const piece = bytes.subarray(start, start + Math.ceil(length));
      this.#wireFreeAtMs += piece.length / bytesPerMs;
      const deliver = (): void => {
        this.#timer = undefined;
        const leftMs = this.#wireFreeAtMs - performance.now();
        if (this.mayBlock && leftMs > 0) Atomics.wait(NEVER_SET, 0, 0, leftMs);
        this.write(piece);
        sendFrom(start + piece.length);
      };
      const dueInMs = this.#wireFreeAtMs - performance.now();
      const waitMs = Math.max(dueInMs - (this.mayBlock ? TIMER_ERROR_MS : 0), ragged ? 1 : 0);
      if (waitMs > 0) this.#timer = setTimeout(deliver, waitMs);
      else deliver();
    };
    sendFrom(0);
  }

  /** Resolves when the reply under way has gone out. */
  idle(): Promise<void> {
    return new Promise((resolve) => {
      if (this.busy) this.#onIdle = resolve;
      else resolve();
    });
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#onIdle?.();
  }

  /** Returns a random packet length of 1 to 4,096 bytes. A reply's last byte is always sent alone. */
  #raggedLength(left: number): number {
    const dice = this.#dice(3);
    const length = 1 + (dice.readUInt16LE(0) % (dice[2]! < 64 ? 8 : 4096));
    return Math.max(1, Math.min(length, left - 1));
  }
}
