import { newSlots, prefetch } from './prefetch.js';

/** An anchor is the bit after five zeros and a one, so a copy has the same anchors at any offset. */
const DENSE_ZEROS = 5;
/** After this many bytes, only those after eight zeros are kept, which is one bit in 512. */
const DENSE_BYTES = 2 ** 25;
const SPARSE_ZEROS = 8;
const MOST_SLOT_BITS = 21;
/** A slot's low bits hold a position in the ring, and its high bits more of the hash. */
const POSITION = (1 << 27) - 1;
/** One anchor in every 64 kB is remembered beyond the ring. */
const FAR_MASK = 1023;

/** Positions count bits from the start of the ring. */
export interface AnchorListener {
  /** The 64 bits at `earlier` may equal those at `position`. */
  onMatch(earlier: number, position: number): void;
  onRare(position: number): void;
}

/** A hash table of recent anchors at any bit, for copies that are not byte-aligned. */
export class BitAnchors {
  readonly #slots: Int32Array;
  readonly #shift: number;
  readonly #positions: Int32Array;
  readonly #hashes: Int32Array;

  constructor(
    private readonly ring: DataView,
    mostBytes: number,
    longestChunk: number,
  ) {
    const slotBits = Math.min(MOST_SLOT_BITS, Math.ceil(Math.log2(mostBytes + 2)));
    this.#slots = newSlots(2 ** slotBits);
    this.#shift = 32 - slotBits;
    this.#positions = new Int32Array(2 * longestChunk + 128);
    this.#hashes = new Int32Array(2 * longestChunk + 128);
  }

  /** Adds the anchors in the ring's bytes from `start` to `end`. `offset` is that of the first. */
  add(start: number, end: number, offset: number, listener: AnchorListener): void {
    const count = this.#find(start, end, offset < DENSE_BYTES ? DENSE_ZEROS : SPARSE_ZEROS);
    const slots = this.#slots;
    const shift = this.#shift;
    prefetch(slots, this.#hashes.subarray(0, count), shift);
    for (let at = 0; at < count; at++) {
      const hash = this.#hashes[at]!;
      const position = this.#positions[at]!;
      const held = slots[hash >>> shift]!;
      const check = hash << 27;
      slots[hash >>> shift] = check | position;
      if ((held & ~POSITION) === check && held !== 0) listener.onMatch(held & POSITION, position);
      if ((hash & FAR_MASK) === 0 && this.#wordAt(position - 1 - SPARSE_ZEROS) >>> 24 === 0)
        listener.onRare(position);
    }
  }

  #find(start: number, end: number, zeros: number): number {
    const { ring } = this;
    let count = 0;
    for (let at = start; at < end; at += 3) {
      // The patterns that begin in a word's first three bytes end within it.
      const word = ring.getInt32(at);
      const pairs = ~word & (~word << 1);
      const fours = pairs & (pairs << 2);
      const runs = fours & (fours << (zeros - 4));
      let found = runs & (word << zeros) & (-1 << (32 - 8 * Math.min(3, end - at)));
      for (; found !== 0; found &= found - 1) {
        this.#positions[count] = 8 * at + Math.clz32(found & -found) + zeros + 1;
        count++;
      }
    }
    for (let at = 0; at < count; at++) {
      const position = this.#positions[at]!;
      const first = Math.imul(this.#wordAt(position), 0x9e3779b1);
      const mixed = Math.imul(first ^ (first >>> 15) ^ this.#wordAt(position + 32), 0x85ebca6b);
      this.#hashes[at] = mixed ^ (mixed >>> 16);
    }
    return count;
  }

  #wordAt(position: number): number {
    return position < 0 ? -1 : wordAt(this.ring, position);
  }
}

/** Returns the 32 bits from bit `position` on. */
export function wordAt(view: DataView, position: number): number {
  const shift = position & 7;
  const at = position >> 3;
  return (view.getInt32(at) << shift) | (view.getUint8(at + 4) >> (8 - shift));
}
