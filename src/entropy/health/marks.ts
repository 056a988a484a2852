import { telltaleLength } from '../claim.js';

export const SLOT_BITS = 17;
/** A place is marked where this byte is followed by one below 16: once in 4,096 bytes. */
const ANCHOR = 0xb7;
const MOST_MARKS = 16;

/** The fingerprint of a stretch of bytes. */
export type Mark = [slot: number, a: number, b: number];

/** The bytes themselves choose the stretches, so a repeat has the same marks wherever it is cut. */
export function marksOf(reply: Uint8Array, minEntropy: number): Mark[] {
  const length = telltaleLength(minEntropy);
  return markedPlaces(reply, length).map((place) => fingerprint(reply, place, length));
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
