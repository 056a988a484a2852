import type { Check } from './check.js';
import { telltaleLength } from './loop.js';

const SLOT_BITS = 17;
/** A place is marked where this byte is followed by one below 16: once in 4,096 bytes. */
const ANCHOR = 0xb7;
const MOST_MARKS = 16;

/**
 * Remembers stretches of about the last 250 MB in fixed memory, and tells who sent one first. The
 * bytes themselves choose the stretches, so a repeat is seen even if replies are cut elsewhere.
 *
 * False alarms: 16 marks × 2^−64 = 2^−60 a reply, taking the fingerprints as random.
 */
export class ReplyMemory {
  /** For each slot: two words of fingerprint, and the sender. */
  readonly #slots = new Int32Array(3 << SLOT_BITS);

  /** The sender of an earlier copy, if there is one. Senders count from 1. */
  recall(reply: Uint8Array, minEntropy: number, sender: number): number | undefined {
    const slots = this.#slots;
    const length = telltaleLength(minEntropy);
    const marks = markedPlaces(reply, length).map((place) => fingerprint(reply, place, length));
    const known = marks.find(
      ([at, a, b]) => slots[at] === a && slots[at + 1] === b && slots[at + 2] !== 0,
    );
    if (known !== undefined) return slots[known[0] + 2];
    for (const [at, a, b] of marks) slots.set([a, b, sender], at);
    return undefined;
  }
}

/** A reply that repeats bytes of an earlier one. */
export function replayedReply(minEntropy: number): Check {
  const memory = new ReplyMemory();
  return ({ bytes }) =>
    memory.recall(bytes, minEntropy, 1) === undefined
      ? undefined
      : { test: 'replay', detail: 'a reply repeats an earlier one' };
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
function fingerprint(bytes: Uint8Array, start: number, length: number): [number, number, number] {
  let [slot, a, b] = [1, 2, 3];
  for (let index = start; index < start + length; index++) {
    slot = mix(slot ^ bytes[index]!, 0x9e3779b1);
    a = mix(a ^ bytes[index]!, 0x85ebca6b);
    b = mix(b ^ bytes[index]!, 0xc2b2ae35);
  }
  return [3 * (slot >>> (32 - SLOT_BITS)), a, b];
}

function mix(word: number, multiplier: number): number {
  const product = Math.imul(word, multiplier);
  return product ^ (product >>> 15);
}
