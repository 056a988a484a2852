import { isUtf8 } from 'node:buffer';
import { randomInt } from 'node:crypto';
import { MAX_SEQUENCE } from '../../entropy/sequence.js';
import { decodeText, encodingOf } from '../../formats/encoding.js';
import { usageError } from '../../support/errors.js';

const LF = 0x0a;
const CR = 0x0d;
const UTF8_MARK = Buffer.from('\ufeff');
/** Spaces of any kind, characters with no width, and the Ctrl-Z that ends a DOS file. */
const BLANK = /^[\s\p{Cf}\cZ]*$/u;

export const isBlank = (text: string): boolean => BLANK.test(text);

/** A slot's low bits hold an entry's number, and its high bits more of the hash. */
const NUMBER_BITS = 24;
const BATCH = 512;
const SINK = new Int32Array(1);

/** Loads items into the cache together, which is far quicker than one miss at a time. */
function prefetch(items: Uint8Array | Uint32Array, indexes: Uint32Array): void {
  let loaded = 0;
  for (let at = 0; at + 4 <= indexes.length; at += 4) {
    loaded ^= items[indexes[at]!]! ^ items[indexes[at + 1]!]!;
    loaded ^= items[indexes[at + 2]!]! ^ items[indexes[at + 3]!]!;
  }
  SINK[0] = loaded; // The compiler would drop loads whose result is not stored.
}

const viewOf = (bytes: Buffer): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** The entries of a list to shuffle. They are kept as offsets, since a buffer for each would take gigabytes. */
export class Entries {
  /** The file with no byte-order mark. UTF-16 has become UTF-8, and other encodings keep their bytes. */
  readonly bytes: Buffer;
  count = 0;
  /** How many blank lines or rows were left out. */
  blanks = 0;
  /** A table's header row, which is no entry. */
  header: string | undefined;
  /** Two offsets for each entry: its start, and its end before the line end. */
  #bounds = new Uint32Array(1024);

  constructor(
    file: Buffer,
    readonly name: string,
  ) {
    const needsDecoder = encodingOf(file) !== 'utf-8' || file.includes(0);
    const bytes = needsDecoder ? Buffer.from(decodeText(name, file)) : file;
    const hasMark = UTF8_MARK.equals(bytes.subarray(0, UTF8_MARK.length));
    this.bytes = hasMark ? bytes.subarray(UTF8_MARK.length) : bytes;
  }

  get isUtf8(): boolean {
    return isUtf8(this.bytes);
  }

  add(start: number, end: number): void {
    if (this.count === MAX_SEQUENCE)
      throw usageError(`${this.name} has more than the limit of 10,000,000 entries`);
    const at = 2 * this.count;
    if (at === this.#bounds.length) {
      const larger = new Uint32Array(2 * at);
      larger.set(this.#bounds);
      this.#bounds = larger;
    }
    this.#bounds[at] = start;
    this.#bounds[at + 1] = end;
    this.count++;
  }

  /** Adds each line that is not blank. A line ends in LF, CR LF or CR. */
  addLines(): void {
    const { bytes } = this;
    const find = (byte: number, from: number): number => {
      const at = bytes.indexOf(byte, from);
      return at < 0 ? bytes.length : at;
    };
    let nextLf = -1;
    let nextCr = -1;
    for (let start = 0; start < bytes.length;) {
      if (nextLf < start) nextLf = find(LF, start);
      if (nextCr < start) nextCr = find(CR, start);
      const end = Math.min(nextLf, nextCr);
      // Decoding is slow, and a line that starts with visible ASCII cannot be blank.
      const startsVisibly = bytes[start]! > 0x20 && bytes[start]! < 0x7f;
      if (startsVisibly || !isBlank(bytes.toString('utf8', start, end))) this.add(start, end);
      else this.blanks++;
      start = end + (this.#hasCrLfAt(end) ? 2 : 1);
    }
  }

  textAt(index: number): string {
    return this.bytes.toString('utf8', this.#startOf(index), this.#endOf(index));
  }

  /** Returns the bytes of some entries. Each ends in CR LF if it did in the file, and otherwise in LF. */
  join(indexes: number[]): Buffer {
    const { bytes } = this;
    const starts = new Uint32Array(indexes.length);
    const ends = new Uint32Array(indexes.length);
    prefetch(
      this.#bounds,
      new Uint32Array(indexes).map((index) => 2 * index),
    );
    for (let entry = 0; entry < ends.length; entry++) {
      starts[entry] = this.#startOf(indexes[entry]!);
      ends[entry] = this.#endOf(indexes[entry]!);
    }
    prefetch(bytes, starts);
    prefetch(bytes, ends);
    let length = 0;
    for (let entry = 0; entry < ends.length; entry++) {
      if (this.#hasCrLfAt(ends[entry]!)) ends[entry]!++;
      length += ends[entry]! - starts[entry]! + 1;
    }
    const joined = Buffer.alloc(length, LF);
    const source = viewOf(bytes);
    const target = viewOf(joined);
    let to = 0;
    for (let entry = 0; entry < ends.length; entry++) {
      const start = starts[entry]!;
      const size = ends[entry]! - start;
      // For a short line, these loops are faster than a call to `Buffer.copy`.
      let at = 0;
      for (; at + 4 <= size; at += 4)
        target.setInt32(to + at, source.getInt32(start + at, true), true);
      for (; at < size; at++) joined[to + at] = bytes[start + at]!;
      to += size + 1;
    }
    return joined;
  }

  /** Counts the entries that have the same bytes as an earlier one. */
  countRepeats(): number {
    // The seed keeps anyone from writing a list whose entries all have one hash.
    const seed = randomInt(2 ** 31);
    // A hash table of entry numbers, from 1, with linear probing. A `Set` would need a string for each.
    const slotBits = 32 - Math.clz32(1.5 * this.count);
    const slots = new Uint32Array(2 ** slotBits).fill(0);
    const hashes = new Int32Array(BATCH);
    const homes = new Uint32Array(BATCH);
    let repeats = 0;
    for (let first = 0; first < this.count; first += BATCH) {
      const count = Math.min(BATCH, this.count - first);
      for (let at = 0; at < count; at++) {
        hashes[at] = this.#hashOf(first + at, seed);
        homes[at] = hashes[at]! >>> (32 - slotBits);
      }
      prefetch(slots, homes);
      for (let at = 0; at < count; at++)
        if (!this.#addIfNew(slots, homes[at]!, hashes[at]!, first + at)) repeats++;
    }
    return repeats;
  }

  #addIfNew(slots: Uint32Array, home: number, hash: number, index: number): boolean {
    const check = hash << NUMBER_BITS;
    let slot = home;
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const held = slots[slot]! ^ check;
      if (held >>> NUMBER_BITS === 0 && this.#areSame(held - 1, index)) return false;
    }
    slots[slot] = check | (index + 1);
    return true;
  }

  #hashOf(index: number, seed: number): number {
    const { bytes } = this;
    const end = this.#endOf(index);
    let hash = seed;
    for (let at = this.#startOf(index); at < end; at++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ bytes[at]!, 0x9e3779b1);
    return hash ^ (hash >>> 16);
  }

  #areSame(one: number, other: number): boolean {
    const { bytes } = this;
    const start = this.#startOf(one);
    const otherStart = this.#startOf(other);
    return bytes.compare(bytes, start, this.#endOf(one), otherStart, this.#endOf(other)) === 0;
  }

  #startOf(index: number): number {
    return this.#bounds[2 * index]!;
  }

  #endOf(index: number): number {
    return this.#bounds[2 * index + 1]!;
  }

  #hasCrLfAt(offset: number): boolean {
    return this.bytes[offset] === CR && this.bytes[offset + 1] === LF;
  }
}
