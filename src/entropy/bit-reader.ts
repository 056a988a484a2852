import { wipe } from '../support/wipe.js';

/** Gives `count` uniform bytes, which are the caller's to wipe. */
export type ReadBytes = (count: number) => Promise<Uint8Array>;

/** Hands out random bits a few at a time, so that a slow device's bytes go as far as they can. */
export class BitReader {
  #bytes: Uint8Array = new Uint8Array(0);
  #position = 0;

  constructor(private readonly read: ReadBytes) {}

  has(bits: number): boolean {
    return this.#position + bits <= 8 * this.#bytes.length;
  }

  /** Reads new bytes, and discards the few bits that were left. */
  async refill(bytes: number): Promise<void> {
    this.wipe();
    this.#bytes = await this.read(bytes);
    this.#position = 0;
  }

  wipe(): void {
    wipe(this.#bytes);
  }

  /** Returns up to 32 bits. The caller must check `has` first. */
  take(bits: number): number {
    let value = 0;
    for (let left = bits; left > 0;) {
      const offset = this.#position % 8;
      const count = Math.min(left, 8 - offset);
      const byte = this.#bytes[this.#position >> 3]!;
      value = (value << count) | ((byte >> offset) & ((1 << count) - 1));
      this.#position += count;
      left -= count;
    }
    return value >>> 0;
  }
}
