const ENTRY_BITS = 20;
const SLOT_BITS = 21;
/** Only very poor bytes have more anchors with one hash. */
const LONGEST_CHAIN = 16;
// A slot holds its latest entry's number in its low bits. Each hash in its chain sets one of the others,
// so that most look-ups need not walk the chain, which would miss the cache at every step.
const NUMBER_BITS = ENTRY_BITS + 1;
const NUMBER = (1 << NUMBER_BITS) - 1;
const ROW = (1 << ENTRY_BITS) - 1;

/** The places of the latest million anchors, by their hashes. */
export class AnchorIndex {
  readonly #slots: Int32Array;
  /** A hash's bits above so many choose its slot. */
  readonly #shift: number;
  /** For each entry: its hash, its place, and the number of the entry before it in its slot. */
  readonly #entries: Int32Array;
  #latest = 0;

  constructor(mostAnchors: number) {
    const entries = Math.min(mostAnchors + 2, 1 << ENTRY_BITS);
    this.#shift = Math.max(Math.clz32(entries), 32 - SLOT_BITS);
    this.#slots = new Int32Array(1 << (32 - this.#shift));
    this.#entries = new Int32Array(3 * entries);
  }

  /** Loads the slots of these hashes side by side, which is far quicker than a miss at each. */
  prefetch(hashes: Int32Array, count: number): number {
    let sum = 0;
    for (let at = 0; at < count; at++) sum ^= this.#slots[hashes[at]! >>> this.#shift]!;
    return sum;
  }

  /** Adds an anchor. Until it is true, `isIt` gets the earlier places with the same hash, the latest first. */
  add(hash: number, place: number, isIt: (earlier: number, place: number) => boolean): void {
    const entries = this.#entries;
    const slot = hash >>> this.#shift;
    const mark = 1 << (NUMBER_BITS + (((hash & 0x7ff) * (32 - NUMBER_BITS)) >> 11));
    const latest = (this.#latest = (this.#latest + 1) & NUMBER);
    const held = this.#slots[slot]!;
    // All ones if the slot's chain has not been written over.
    const isLive = (((latest - held) & NUMBER) - ROW) >> 31;
    if ((held & mark & isLive) !== 0) this.#walk(held & NUMBER, hash, place, isIt);
    const row = 3 * (latest & ROW);
    entries[row] = hash;
    entries[row + 1] = place;
    entries[row + 2] = held & NUMBER;
    this.#slots[slot] = (held & ~NUMBER & isLive) | mark | latest;
  }

  #walk(
    entry: number,
    hash: number,
    place: number,
    isIt: (earlier: number, place: number) => boolean,
  ): void {
    const entries = this.#entries;
    for (let steps = 0; steps < LONGEST_CHAIN && ((this.#latest - entry) & NUMBER) < ROW; steps++) {
      const row = 3 * (entry & ROW);
      if (entries[row]! >>> this.#shift !== hash >>> this.#shift) return;
      if (entries[row] === hash && isIt(entries[row + 1]!, place)) return;
      entry = entries[row + 2]!;
    }
  }
}
