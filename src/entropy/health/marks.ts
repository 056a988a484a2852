import { uniqueLength } from '../claim.js';
import { plainPairFinder } from './scan.js';

export const SLOT_BITS = 17;
/** A fingerprint is taken after the byte 0xb7 and one below 16. That pair comes once in 4,096 bytes. */
const ANCHOR = { first: 0xb7, secondBelow: 16 };
const MOST_MARKS = 16;

/** The fingerprint of a stretch of bytes. */
export type Mark = [slot: number, a: number, b: number];

/** Fingerprints the start, and places chosen by content, so that a repeat is found even at another offset. */
export function marksOf(
  bytes: Uint8Array,
  minEntropy: number,
  scan = plainPairFinder(bytes),
): Mark[] {
  const length = uniqueLength(minEntropy);
  const marks = [fingerprint(bytes, 0, length)];
  const end = bytes.length - length - 1;
  for (let at = 0; marks.length < MOST_MARKS; at++) {
    at = scan.findPair(ANCHOR.first, ANCHOR.secondBelow, at, end);
    if (at >= end) break;
    marks.push(fingerprint(bytes, at + 2, length));
  }
  return marks;
}

/** Returns three independent hashes: one picks a slot in a table, and two are stored there. */
export function fingerprint(
  bytes: Uint8Array,
  start: number,
  length: number,
  slotBits = SLOT_BITS,
): Mark {
  let slot = 1;
  let a = 2;
  let b = 3;
  for (let index = start; index < start + length; index++) {
    slot = mix(slot ^ bytes[index]!, 0x9e3779b1);
    a = mix(a ^ bytes[index]!, 0x85ebca6b);
    b = mix(b ^ bytes[index]!, 0xc2b2ae35);
  }
  return [slot >>> (32 - slotBits), a, b];
}

function mix(word: number, multiplier: number): number {
  const product = Math.imul(word, multiplier);
  return product ^ (product >>> 15);
}
