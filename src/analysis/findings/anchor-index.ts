import { newSlots, prefetch } from './prefetch.js';

const ENTRY_BITS = 20;
const SLOT_BITS = 21;
/** The most entries that one look-up walks. Only very poor data has longer chains. */
const LONGEST_CHAIN = 16;
// A slot's low bits hold its latest entry's number. Its high bits are a Bloom filter of the chain's
// hashes, so that most look-ups skip the chain, which would miss the cache at every step.
const NUMBER_BITS = ENTRY_BITS + 1;
const NUMBER = (1 << NUMBER_BITS) - 1;
const ROW = (1 << ENTRY_BITS) - 1;

/** Turns five bits of a hash into one bit of the Bloom filter. */
const markOf = (bits: number): number => 1 << (NUMBER_BITS + ((bits * (32 - NUMBER_BITS)) >> 5));

type IsRepeat = (earlier: number, place: number) => boolean;

/** A hash table of the positions of the latest million anchors. */
export class AnchorIndex {
  readonly #slots: Int32Array;
  /** A hash is shifted right by this much to give its slot. */
  readonly #shift: number;
  /** For each entry: its hash, its place, and the number of the entry before it in its slot. */
  readonly #entries: Int32Array;
  #latest = 0;

  constructor(mostAnchors: number) {
    const entries = Math.min(mostAnchors + 2, 1 << ENTRY_BITS);
    this.#shift = Math.max(Math.clz32(entries), 32 - SLOT_BITS);
    this.#slots = newSlots(1 << (32 - this.#shift));
    this.#entries = new Int32Array(3 * entries);
  }

  prefetch(hashes: Int32Array): void {
    prefetch(this.#slots, hashes, this.#shift);
  }

  /** Adds an anchor, and tries `isRepeat` on earlier ones with its hash, newest first. */
  add(hash: number, place: number, isRepeat: IsRepeat): void {
    const entries = this.#entries;
    const slot = hash >>> this.#shift;
    const mark = markOf((hash >> 1) & 31) | markOf((hash >> 6) & 31);
    const latest = (this.#latest + 1) & NUMBER;
    this.#latest = latest;
    const held = this.#slots[slot]!;
    // All ones if the slot's chain has not been written over.
    const isLive = (((latest - held) & NUMBER) - ROW) >> 31;
    if ((held & mark & isLive) === mark) this.#walk(held & NUMBER, hash, place, isRepeat);
    const row = 3 * (latest & ROW);
    entries[row] = hash;
    entries[row + 1] = place;
    entries[row + 2] = held & NUMBER;
    this.#slots[slot] = (held & ~NUMBER & isLive) | mark | latest;
  }

  #walk(entry: number, hash: number, place: number, isRepeat: IsRepeat): void {
    const entries = this.#entries;
    for (let steps = 0; steps < LONGEST_CHAIN && ((this.#latest - entry) & NUMBER) < ROW; steps++) {
      const row = 3 * (entry & ROW);
      if (entries[row]! >>> this.#shift !== hash >>> this.#shift) return;
      if (entries[row] === hash && isRepeat(entries[row + 1]!, place)) return;
      entry = entries[row + 2]!;
    }
  }
}
