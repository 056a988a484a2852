import { grouped } from '../../support/sizes.js';
import { AnchorIndex } from './anchor-index.js';
import { FarMemory } from './far-repeats.js';
import { MOST_SEARCHED, type Finding } from './finding.js';

// Winnowing: in each window of 25 positions, the one with the lowest word is an anchor, and its 8 bytes
// are indexed. Two copies of 32 bytes then share an anchor, though only one position in 13 is one.
const SHORTEST = 32;
const KEY = 8;
const WINDOW = SHORTEST - KEY + 1;

/** This many recent bytes are kept, so that a repeat within them is verified and measured exactly. */
const REACH = 9 << 20;
const RING = REACH + (1 << 19);
const LONGEST_CHUNK = 1 << 16;
/** One anchor in 700 goes to `FarMemory`: one every 9 kB, which misses 64 kB once in 1,100 times. */
const FAR_SHARE = 700;
const MOST_COUNTED = 1000;

interface Repeat {
  offset: number;
  length: number;
  distance: number;
  /** False if the repeat's ends are known only to within some kilobytes. */
  isExact: boolean;
}

/** Finds stretches that occur twice, in constant memory. */
export class RepeatFinder {
  /** A ring buffer whose start is mirrored after its end, so that reads need not wrap. */
  readonly #ring: Uint8Array;
  readonly #words: DataView;
  readonly #index: AnchorIndex;
  /** Scratch arrays for one chunk: anchor positions, window positions and hashes. */
  readonly #found: Int32Array[];
  readonly #far: FarMemory | undefined;
  #bytes = 0;
  /** The offsets of the next window and of the previous window's anchor. */
  #window = 0;
  #anchor = -1;
  #count = 0;
  #last: Repeat | undefined;
  #longest: Repeat | undefined;

  /** Sizes the tables for `mostBytes`, which spares a small sample the full 50 MB. */
  constructor(mostBytes = Infinity) {
    const chunk = Math.min(mostBytes, LONGEST_CHUNK);
    this.#ring = new Uint8Array(Math.min(mostBytes, RING) + chunk + 4 * SHORTEST);
    this.#words = new DataView(this.#ring.buffer);
    this.#index = new AnchorIndex(mostBytes);
    this.#found = [0, 1, 2].map(() => new Int32Array(chunk + SHORTEST));
    if (mostBytes > REACH) this.#far = new FarMemory();
  }

  add(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length && this.#bytes < MOST_SEARCHED; at += LONGEST_CHUNK)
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
    if (this.#last?.isExact) this.#extend(this.#last);
    // Hold back the last windows, as a repeat that starts in them could not be measured yet.
    this.#search(this.#bytes - SHORTEST);
  }

  finish(): Finding | undefined {
    this.#search(this.#bytes);
    if (this.#longest === undefined) return undefined;
    const { offset, length, distance, isExact } = this.#longest;
    const count = `${this.#count >= MOST_COUNTED ? 'at least ' : ''}${grouped(this.#count)}`;
    const others = this.#count > 1 ? `, the longest of ${count} repeats` : '';
    const cause =
      distance === offset || (!isExact && offset - distance < LONGEST_CHUNK)
        ? 'the generator probably started again from one seed, or a file was joined to itself'
        : 'the generator or the capture probably gave an old buffer again';
    const message = `${isExact ? '' : 'At least '}${grouped(length)} bytes at offset ${grouped(offset)} repeat those at ${grouped(offset - distance)}${others}: ${cause}, so make no keys until you have found which.`;
    return { kind: 'repeat', message, offset, length };
  }

  #search(bytes: number): void {
    if (this.#count >= MOST_COUNTED) return;
    const base = this.#window - (this.#window % RING);
    const [places, windows, hashes] = this.#found as [Int32Array, Int32Array, Int32Array];
    const count = this.#winnow(base, bytes - SHORTEST + 1 - base, places, windows);
    for (let at = 0; at < count; at++) hashes[at] = hashAt(this.#words, places[at]!);
    this.#index.prefetch(hashes, count);
    const isRepeat = (earlier: number, place: number): boolean =>
      this.#check(base + place, (place - earlier + 2 * RING) % RING);
    for (let at = 0; at < count; at++) {
      const hash = hashes[at]!;
      if (hash === 0) continue;
      this.#index.add(hash, places[at]!, isRepeat);
      if ((hash >>> 1) % FAR_SHARE === 0) this.#recallFar(windows[at]!, base + windows[at]!);
    }
  }

  /** Finds the anchors of the windows that begin before `end`, and returns their count. */
  #winnow(base: number, end: number, places: Int32Array, windows: Int32Array): number {
    const words = this.#words;
    let at = (this.#window - base) | 0;
    let anchor = (this.#anchor - base) | 0;
    let lowest = anchor < at ? 0 : words.getInt32(anchor, true);
    let count = 0;
    for (const last = end | 0; at < last; at++) {
      const newest = at + WINDOW - 1;
      if (anchor < at) {
        anchor = at;
        lowest = words.getInt32(at, true);
        for (let place = at + 1; place <= newest; place++) {
          const word = words.getInt32(place, true);
          const isLower = -Number(word < lowest); // With no branch, as it cannot be predicted.
          lowest ^= (lowest ^ word) & isLower;
          anchor ^= (anchor ^ place) & isLower;
        }
      } else {
        const word = words.getInt32(newest, true);
        if (word >= lowest) continue;
        lowest = word;
        anchor = newest;
      }
      places[count] = anchor;
      windows[count] = at;
      count++;
    }
    this.#window = base + at;
    this.#anchor = base + anchor;
    return count;
  }

  /** Checks whether the anchor at `offset` lies in a repeat at `distance`, and records a new one. */
  #check(offset: number, distance: number): boolean {
    const last = this.#last;
    if (last && offset + KEY <= last.offset + last.length) return true;
    if (distance > Math.min(REACH, offset) || distance === 0) return false;
    const repeat = { offset, length: 0, distance, isExact: true };
    const earliest = Math.max(distance, offset - LONGEST_CHUNK);
    while (repeat.offset > earliest && this.#isCopy(repeat.offset - 1, distance)) repeat.offset--;
    this.#grow(repeat);
    if (repeat.length < SHORTEST || this.#isMostlyRuns(repeat)) return false;
    this.#note(repeat);
    return true;
  }

  #recallFar(place: number, offset: number): void {
    const stretch = { offset, length: SHORTEST, distance: 0, isExact: false };
    if (this.#isMostlyRuns(stretch)) return;
    const earlier = this.#far?.recall(this.#ring.subarray(place, place + SHORTEST), offset);
    const last = this.#last;
    if (earlier === undefined || (last && offset < last.offset + last.length)) return;
    const distance = offset - earlier;
    if (last?.distance !== distance || last.isExact) return this.#note({ ...stretch, distance });
    last.length = offset + SHORTEST - last.offset;
    this.#rank(last);
  }

  #extend(repeat: Repeat): void {
    if (this.#bytes - (repeat.offset + repeat.length) > LONGEST_CHUNK) return;
    this.#grow(repeat);
    this.#rank(repeat);
  }

  #grow(repeat: Repeat): void {
    let end = repeat.offset + repeat.length;
    while (end < this.#bytes && this.#isCopy(end, repeat.distance)) end++;
    repeat.length = end - repeat.offset;
  }

  #isCopy(offset: number, distance: number): boolean {
    return this.#ring[offset % RING] === this.#ring[(offset - distance) % RING];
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
    this.#rank(repeat);
  }

  #rank(repeat: Repeat): void {
    if (repeat.length > (this.#longest?.length ?? 0)) this.#longest = repeat;
  }
}

/** Hashes the 8 bytes at `place`. Returns 0 if they are all equal, so that runs are not indexed. */
function hashAt(words: DataView, place: number): number {
  const first = words.getInt32(place, true);
  const second = words.getInt32(place + 4, true);
  if (first === second && first === Math.imul(first & 255, 0x01010101)) return 0;
  const mixed = Math.imul(first ^ (first >>> 15), 0x9e3779b1) ^ second;
  return Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b) | 1;
}
