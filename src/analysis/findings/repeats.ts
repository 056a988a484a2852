import { grouped } from '../../support/sizes.js';
import { MOST_WINDOWS, WINDOW } from '../numerics/winnow.js';
import { Anchors, RARE } from './anchors.js';
import type { Evidence } from './evidence.js';
import { FarMemory } from './far-repeats.js';
import { usualCauses, type Finding } from './finding.js';

/** The bytes at each anchor that are indexed. Two copies of a window and a key share an anchor. */
const KEY = 8;
const SHORTEST = WINDOW - 1 + KEY;

/** This many recent bytes are kept, so that a repeat within them is verified and measured exactly. */
const REACH = 9 << 20;
const RING = REACH + (1 << 19);
const LONGEST_CHUNK = 1 << 16;
const MOST_COUNTED = 1000;
/** Narrow samples have short matches everywhere, so only so many are measured in vain. */
const FREE_REJECTIONS = 100_000;
const BYTES_A_REJECTION = 16;

export interface Repeat {
  /** Of the later copy's whole bytes. */
  offset: number;
  length: number;
  /** In bytes, with a fraction if the copy is not byte-aligned. */
  distance: number;
  /** False if the repeat's ends are known only to within some kilobytes. */
  isExact: boolean;
}

/** Finds stretches that occur twice, in constant memory. */
export class RepeatFinder {
  /** A ring buffer whose start is mirrored after its end, so that reads need not wrap. */
  readonly #ring: Uint8Array;
  readonly #anchors: Anchors;
  readonly #far: FarMemory | undefined;
  #bytes = 0;
  /** The offset of the next window. */
  #window = 0;
  #count = 0;
  #rejected = 0;
  #last: Repeat | undefined;
  #longest: Repeat | undefined;
  /** The repeats that reach into the chunk that is being searched. */
  #recent: Repeat[] = [];
  /** Matches that are too short so far, but reach the last byte. */
  readonly #unfinished: Pick<Repeat, 'offset' | 'distance'>[] = [];

  /** Sizes the tables for `mostBytes`, which spares a small sample the full 60 MB. */
  constructor(mostBytes = Infinity) {
    const chunk = Math.min(mostBytes, LONGEST_CHUNK);
    this.#anchors = new Anchors(Math.min(mostBytes, RING) + chunk + 4 * SHORTEST, mostBytes);
    this.#ring = this.#anchors.ring;
    if (mostBytes > REACH) this.#far = new FarMemory();
  }

  add(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += LONGEST_CHUNK)
      this.#addChunk(bytes.subarray(at, at + LONGEST_CHUNK));
  }

  #addChunk(chunk: Uint8Array): void {
    const ring = this.#ring;
    const at = this.#bytes % RING;
    const untilWrap = Math.min(chunk.length, RING - at);
    ring.set(chunk, at);
    ring.set(chunk.subarray(untilWrap));
    if (at < ring.length - RING) ring.set(chunk.subarray(0, ring.length - RING - at), RING + at);
    this.#bytes += chunk.length;
    for (const repeat of this.#recent) this.#extend(repeat);
    for (const { offset, distance } of this.#unfinished.splice(0)) this.#check(offset, distance);
    const end = this.#bytes - SHORTEST + 1;
    while (this.#window < end && this.#count < MOST_COUNTED)
      this.#search(Math.min(MOST_WINDOWS, end - this.#window));
  }

  /** Returns the longest repeat so far. */
  result(): Evidence | undefined {
    if (this.#longest === undefined) return undefined;
    // Both copies count. Beyond the last repeat that is counted, anything may be one.
    const gain = this.#count >= MOST_COUNTED ? Infinity : 16 * this.#longest.length * this.#count;
    const finding = describeRepeat(this.#longest, this.#count);
    return { finding, form: 'repeat', gain, strength: 1 };
  }

  /** Looks up the anchors of the next windows. */
  #search(windows: number): void {
    this.#recent = this.#recent.filter(({ offset, length }) => offset + length >= this.#window);
    const start = this.#window % RING;
    const base = this.#window - start;
    this.#followByteLeads(this.#anchors.addAtBytes(start, windows, this.#window), base);
    this.#followBitLeads(this.#anchors.addAtBits(start, windows, this.#window), base);
    this.#window += windows;
  }

  /** `base` is the offset of the ring's start. An anchor's leads are tried until one is a repeat. */
  #followByteLeads(leads: Int32Array, base: number): void {
    let explained = -1;
    for (let at = 0; at < leads.length; at += 2) {
      const place = leads[at]!;
      const earlier = leads[at + 1]!;
      if (earlier === RARE) this.#recallFar(8 * place, base);
      else if (
        place !== explained &&
        this.#check(base + place, (place - earlier + 2 * RING) % RING)
      )
        explained = place;
    }
  }

  #followBitLeads(leads: Int32Array, base: number): void {
    for (let at = 0; at < leads.length; at += 2) {
      const position = leads[at]!;
      const earlier = leads[at + 1]!;
      const bits = (position - earlier + 16 * RING) % (8 * RING);
      if (earlier === RARE) {
        if (base + position / 8 + SHORTEST <= this.#bytes) this.#recallFar(position, base);
      } else if (bits % 8 !== 0) this.#check(base + Math.ceil(position / 8), bits / 8);
    }
  }

  /** Checks whether the anchor at `offset` lies in a repeat at `distance`, and records a new one. */
  #check(offset: number, distance: number): boolean {
    if (this.#rejected > FREE_REJECTIONS + offset / BYTES_A_REJECTION) return true;
    if (this.#recent.some((known) => holds(known, offset))) return true;
    if (distance > Math.min(REACH, offset) || distance === 0) return false;
    const repeat = { offset, length: 0, distance, isExact: true };
    const earliest = Math.max(Math.ceil(distance), offset - LONGEST_CHUNK);
    while (repeat.offset > earliest && this.#isCopy(repeat.offset - 1, distance)) repeat.offset--;
    this.#grow(repeat);
    // A copy of 32 bytes that is not byte-aligned fills only 31.
    const shortest = Number.isInteger(distance) ? SHORTEST : SHORTEST - 1;
    if (repeat.length < shortest || this.#isMostlyRuns(repeat)) {
      this.#rejected++;
      const mayGrow = repeat.offset + repeat.length === this.#bytes && repeat.length < shortest;
      if (mayGrow) this.#unfinished.push({ offset, distance });
      return false;
    }
    this.#note(repeat);
    return true;
  }

  /** `position` counts bits from the start of the ring, which is at the offset `base`. */
  #recallFar(position: number, base: number): void {
    const exactOffset = base + position / 8;
    const offset = Math.ceil(exactOffset);
    const stretch = { offset, length: SHORTEST - 1, distance: 0, isExact: false };
    if (this.#isMostlyRuns(stretch)) return;
    const bytes = new Uint8Array(SHORTEST).map((_, at) => this.#byteAt(position + 8 * at));
    const earlier = this.#far?.recall(bytes, exactOffset);
    const last = this.#last;
    if (earlier === undefined || (last && offset < last.offset + last.length)) return;
    const distance = exactOffset - earlier;
    if (last?.distance !== distance || last.isExact) return this.#note({ ...stretch, distance });
    last.length = offset + stretch.length - last.offset;
    this.#rank(last);
  }

  #extend(repeat: Repeat): void {
    if (!repeat.isExact || this.#bytes - (repeat.offset + repeat.length) > LONGEST_CHUNK) return;
    this.#grow(repeat);
    this.#rank(repeat);
  }

  #grow(repeat: Repeat): void {
    let end = repeat.offset + repeat.length;
    while (end < this.#bytes && this.#isCopy(end, repeat.distance)) end++;
    repeat.length = end - repeat.offset;
  }

  #isCopy(offset: number, distance: number): boolean {
    return this.#ring[offset % RING] === this.#byteAt(8 * ((offset - distance) % RING));
  }

  /** Returns the 8 bits from any bit of the ring on. */
  #byteAt(position: number): number {
    const at = position >> 3;
    return (((this.#ring[at]! << 8) | this.#ring[at + 1]!) >> (8 - (position & 7))) & 255;
  }

  /** Checks for runs of one value, which match each other but are reported as runs, not repeats. */
  #isMostlyRuns({ offset, length }: Repeat): boolean {
    let changes = 0;
    for (let at = offset + 1; at < offset + length && changes < SHORTEST / 4; at++)
      if (!this.#isCopy(at, 1)) changes++;
    return changes < SHORTEST / 4;
  }

  #note(repeat: Repeat): void {
    this.#count++;
    this.#last = repeat;
    this.#recent.push(repeat);
    this.#rank(repeat);
  }

  #rank(repeat: Repeat): void {
    if (repeat.length > (this.#longest?.length ?? 0)) this.#longest = repeat;
  }
}

/** Describes the longest of `count` repeats. */
export function describeRepeat(repeat: Repeat, count: number): Finding {
  const { offset, length, distance, isExact } = repeat;
  const counted = `${count >= MOST_COUNTED ? 'at least ' : ''}${grouped(count)}`;
  const others = count > 1 ? `, the longest of ${counted} repeats` : '';
  const cause =
    distance === offset || (!isExact && offset - distance < LONGEST_CHUNK)
      ? usualCauses(
          'a generator that started again from one seed',
          'a file that was joined to itself',
        )
      : usualCauses('an old buffer that was given again', 'a hash that is fed too little entropy');
  const source = Math.floor(offset - distance);
  const slip = 8 * (offset - distance - source);
  const bits = slip > 0 ? ` and ${slip} bit${slip > 1 ? 's' : ''}` : '';
  const message = `${isExact ? '' : 'At least '}${grouped(length)} bytes at offset ${grouped(offset)} repeat those at ${grouped(source)}${bits}${others}: ${cause}, so make no keys until you have found which.`;
  return {
    kind: 'repeat',
    message,
    offset,
    length,
    source: offset - distance,
    lagBits: 8 * distance,
    count,
  };
}

const holds = (repeat: Repeat, anchor: number): boolean =>
  anchor >= repeat.offset && anchor + KEY <= repeat.offset + repeat.length + 1;
