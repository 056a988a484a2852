import type { Check } from './check.js';
import { telltaleLength } from './loop.js';

const SLOT_BITS = 17;
/** A place is marked where this byte is followed by one below 16: once in 4,096 bytes. */
const ANCHOR = 0xb7;
const MOST_MARKS = 16;

/** Marks kept for good: about the first 800 kB of the first openings, then one reply's of each. */
const START_MARKS = { early: 256, earlyOpenings: 64, later: 4, most: 1 << 16 };

type Mark = [slot: number, a: number, b: number];

/**
 * Remembers stretches of about the last 250 MB, and the start of each opening for good, in bounded
 * memory. The bytes themselves choose the stretches, so a repeat is seen even if replies are cut
 * elsewhere.
 *
 * False alarms: 16 marks × (2^−64 + 2^16 × 2^−81) < 2^−59 a reply, taking the fingerprints as random.
 */
export class ReplyMemory {
  /** For each slot: two words of fingerprint, and the sender. */
  readonly #slots = new Int32Array(3 << SLOT_BITS);
  readonly #starts = new Map<string, number>();
  /** Which slots have a mark in `starts`, so that few need the slow look-up. */
  readonly #hasStart = new Uint8Array(1 << SLOT_BITS);
  #openings = 0;

  /**
   * For the replies of one opening of a device. What it returns notes a reply as `sender`'s, or
   * gives the sender of an earlier copy. Senders count from 1.
   */
  open(minEntropy: number, sender: number): (reply: Uint8Array) => number | undefined {
    const length = telltaleLength(minEntropy);
    const { early, earlyOpenings, later, most } = START_MARKS;
    let startMarksLeft: number | undefined;
    return (reply) => {
      const marks = markedPlaces(reply, length).map((place) => fingerprint(reply, place, length));
      for (const mark of marks) {
        const earlier = this.#senderOf(mark);
        if (earlier !== undefined) return earlier;
      }
      startMarksLeft ??= this.#openings++ < earlyOpenings ? early : later;
      for (const mark of marks) {
        const [slot, a, b] = mark;
        this.#slots.set([a, b, sender], 3 * slot);
        if (startMarksLeft === 0 || this.#starts.size === most) continue;
        startMarksLeft--;
        this.#starts.set(mark.join(), sender);
        this.#hasStart[slot] = 1;
      }
      return undefined;
    };
  }

  #senderOf(mark: Mark): number | undefined {
    const [slots, at] = [this.#slots, 3 * mark[0]];
    if (slots[at] === mark[1] && slots[at + 1] === mark[2] && slots[at + 2]) return slots[at + 2];
    return this.#hasStart[mark[0]] ? this.#starts.get(mark.join()) : undefined;
  }
}

let openings = 0;

/** A reply that repeats bytes of an earlier one. `memory` lasts from one opening to the next. */
export function replayedReply(minEntropy: number, memory: ReplyMemory): Check {
  const opening = ++openings;
  const recall = memory.open(minEntropy, opening);
  return ({ bytes }) => {
    const earlier = recall(bytes);
    if (earlier === undefined) return undefined;
    const detail =
      earlier === opening
        ? 'a reply repeats an earlier one'
        : 'it repeats bytes from before it was lost or closed';
    return { test: 'replay', detail };
  };
}

function markedPlaces(reply: Uint8Array, length: number): number[] {
  const bytes = Buffer.from(reply.buffer, reply.byteOffset, reply.length); // For its fast indexOf.
  const places = [0];
  for (let at = bytes.indexOf(ANCHOR); at >= 0; at = bytes.indexOf(ANCHOR, at + 1)) {
    if (at + 2 + length > bytes.length || places.length === MOST_MARKS) break;
    if (bytes[at + 1]! < 16) places.push(at + 2);
  }
  return places;
}

/** Three independent hashes: one for the slot, two to keep in it. */
function fingerprint(bytes: Uint8Array, start: number, length: number): Mark {
  let [slot, a, b] = [1, 2, 3];
  for (let index = start; index < start + length; index++) {
    slot = mix(slot ^ bytes[index]!, 0x9e3779b1);
    a = mix(a ^ bytes[index]!, 0x85ebca6b);
    b = mix(b ^ bytes[index]!, 0xc2b2ae35);
  }
  return [slot >>> (32 - SLOT_BITS), a, b];
}

function mix(word: number, multiplier: number): number {
  const product = Math.imul(word, multiplier);
  return product ^ (product >>> 15);
}
