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
    // Finding all the entries before copying any lets their cache misses overlap.
    const starts = indexes.map((index) => this.#startOf(index));
    const ends = indexes.map((index) => this.#endOf(index));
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
    const hashes = new Int32Array(this.count);
    for (let index = 0; index < this.count; index++) hashes[index] = this.#hashOf(index, seed);
    // A hash table of entry numbers, from 1, with linear probing. A `Set` would need a string for each.
    const slotBits = 32 - Math.clz32(1.5 * this.count);
    const slots = new Uint32Array(2 ** slotBits);
    let repeats = 0;
    for (let index = 0; index < this.count; index++) {
      let slot = hashes[index]! >>> (32 - slotBits);
      for (; slots[slot] !== 0; slot = (slot + 1) % slots.length) {
        const earlier = slots[slot]! - 1;
        if (hashes[earlier] === hashes[index] && this.#areSame(earlier, index)) break;
      }
      if (slots[slot] === 0) slots[slot] = index + 1;
      else repeats++;
    }
    return repeats;
  }

  #hashOf(index: number, seed: number): number {
    const { bytes } = this;
    const end = this.#endOf(index);
    let hash = seed;
    for (let at = this.#startOf(index); at < end; at++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ bytes[at]!, 0x9e3779b1);
    return hash;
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
