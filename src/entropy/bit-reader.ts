import { wipe } from '../support/wipe.js';

/** Gives `count` uniform bytes, which are the caller's to wipe. */
export type ReadBytes = (count: number) => Promise<Uint8Array>;

const NO_BYTES = new Uint8Array(0);

/** Hands out random bits a few at a time, so that a slow device's bytes go as far as they can. */
export class BitReader {
  #bytes: Uint8Array = NO_BYTES;
  #position = 0;

  has(bits: number): boolean {
    return this.#position + bits <= 8 * this.#bytes.length;
  }

  /** Takes over new bytes, and wipes the few bits that were left. */
  load(bytes: Uint8Array): void {
    wipe(this.#bytes);
    this.#bytes = bytes;
    this.#position = 0;
  }

  wipe(): void {
    this.load(NO_BYTES);
  }

  /** Returns up to 32 bits, and wipes them here. The caller must check `has` first. */
  take(bits: number): number {
    const bytes = this.#bytes;
    let index = this.#position >> 3;
    let unread = 8 - (this.#position & 7);
    let value = 0;
    this.#position += bits;
    // A byte is shifted down as it is read, so its unread bits are always its lowest.
    for (let left = bits; left > 0; index++) {
      const count = Math.min(left, unread);
      value = (value << count) | (bytes[index]! & ((1 << count) - 1));
      bytes[index]! >>= count;
      left -= count;
      unread = 8;
    }
    return value >>> 0;
  }
}
