import { abortable } from '../abortable.js';

/** Hands out a supply's bytes to any number of readers, each byte once. */
export class Dispenser {
  #stock: Uint8Array = new Uint8Array(0);
  #refilling: Promise<void> | undefined;
  #failure: Error | undefined;

  /** `supply` may resolve with no bytes. Once it has rejected, so does every later read. */
  constructor(private readonly supply: () => Promise<Uint8Array>) {}

  /** One to `most` bytes, in memory that no other reader can see. */
  async readSome(most: number, signal?: AbortSignal): Promise<Buffer> {
    const taken = await this.take(most, signal);
    const copy = Buffer.allocUnsafeSlow(taken.length);
    copy.set(taken);
    return copy;
  }

  /** Exactly `count` bytes or an error. What an aborted read had gathered is thrown away. */
  async read(count: number, signal?: AbortSignal): Promise<Buffer> {
    this.#throwIfStopped(signal);
    const bytes = Buffer.alloc(count);
    for (let filled = 0; filled < count;) {
      const part = await this.take(count - filled, signal);
      bytes.set(part, filled);
      filled += part.length;
    }
    return bytes;
  }

  /** The first cause is the one that every later read reports. */
  fail(error: Error): void {
    this.#failure ??= error;
    this.discard();
  }

  discard(): void {
    this.#stock = new Uint8Array(0);
  }

  /** As `readSome`, but a view of memory that holds other readers' bytes too. */
  async take(most: number, signal?: AbortSignal): Promise<Uint8Array> {
    for (;;) {
      this.#throwIfStopped(signal);
      if (this.#stock.length > 0) break;
      // Shared, so that an aborted reader leaves the request in flight to the next one.
      await abortable((this.#refilling ??= this.#refill()), signal);
    }
    const taken = this.#stock.subarray(0, most);
    this.#stock = this.#stock.subarray(taken.length);
    return taken;
  }

  async #refill(): Promise<void> {
    try {
      this.#stock = await this.supply();
    } catch (error) {
      this.fail(error as Error);
    }
    this.#refilling = undefined;
  }

  #throwIfStopped(signal: AbortSignal | undefined): void {
    if (this.#failure !== undefined) throw this.#failure;
    signal?.throwIfAborted();
  }
}
