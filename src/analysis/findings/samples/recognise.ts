import { bitShares, chiSquareOf, onesOf, sum } from '../../histogram.js';
import type { Counts } from '../census.js';
import { FEW_MISSING, SCARCE } from '../values.js';
import { SHORTEST_REPEAT } from '../words/stutter.js';

/** Under this chi-square for each byte, which costs 0.05 bits of its entropy, bytes are nearly even. */
const NEARLY_EVEN = 0.07;
/** One value that fills up to this share of otherwise even bytes is a stutter. */
const MOST_STUTTER = 0.1;
/** The XORs of a byte's bits that a link can fix: any one data line, and parity. */
const LINK_MASKS = [1, 2, 4, 8, 16, 32, 64, 128, 255];
const SEARCHED_WORDS = 65_536;

/**
 * Tells raw samples, such as a converter's readings or dice, from bytes that are meant to be
 * uniform. Their values are far from even, and no fault of a link or of a bit stream accounts for it.
 */
export function areRawSamples(counts: Counts, excerpt: Uint8Array): boolean {
  const { values } = counts;
  if (isEven(values) || isEvenButForFew(values) || isBitStream(counts)) return false;
  if (LINK_MASKS.some((mask) => isEvenButForXor(values, mask))) return false;
  return !isEvenButForCopies(excerpt) && !isMostlyCopied(excerpt);
}

/** `copies` is how many times each independent value may have been counted. */
export function isEven(counts: Float64Array, copies = 1): boolean {
  const total = sum(counts);
  if (total === 0) return true;
  // The last term allows for the long tail of chi-square when most counts are 0.
  const byChance = copies * (counts.length + 6 * Math.sqrt(2 * counts.length)) + 10_000 / total;
  return chiSquareOf(counts) < byChance + NEARLY_EVEN * total;
}

/** Checks for even bytes of which a link has lost a few values, or added to one. */
function isEvenButForFew(values: Float64Array): boolean {
  const total = sum(values);
  const most = Math.max(...values);
  const rest = values.filter((count) => count >= (SCARCE * total) / 256 && count < most);
  return most < MOST_STUTTER * total && rest.length >= 255 - FEW_MISSING && isEven(rest);
}

function isEvenButForXor(values: Float64Array, mask: number): boolean {
  return [0, 1].every((xor) =>
    isEven(values.filter((_, value) => onesOf(value & mask) % 2 === xor)),
  );
}

/** Checks whether the bytes are uneven only because a few random words come again and again. */
function isEvenButForCopies(bytes: Uint8Array): boolean {
  const all = new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
  const step = Math.ceil(all.length / SEARCHED_WORDS) | 1;
  const isRun = (word: number): boolean => word === Math.imul(word & 255, 0x01010101);
  const words = all.filter((word, at) => at % step === 0 && !isRun(word));
  const distinct = Int32Array.from(new Set(words));
  const counts = new Float64Array(256);
  for (const byte of new Uint8Array(distinct.buffer)) counts[byte]!++;
  // A byte that is copied to another alignment is counted in up to four distinct words.
  return isEven(counts, Math.min(4, words.length / distinct.length));
}

/** Checks whether most bytes are exact copies of a near one, though neighbours seldom agree. */
function isMostlyCopied(excerpt: Uint8Array): boolean {
  const bytes = excerpt.subarray(0, SEARCHED_WORDS);
  const shares = Array.from({ length: SHORTEST_REPEAT }, (_, at) => {
    let equal = 0;
    for (let later = at + 1; later < bytes.length; later++)
      if (bytes[later] === bytes[later - at - 1]) equal++;
    return equal / bytes.length;
  });
  const usual = shares.toSorted((a, b) => a - b)[SHORTEST_REPEAT / 2]!;
  return Math.max(...shares) > 0.7 && usual < 0.1;
}

/** Checks for packed bits, which look the same if the bytes' edges are moved by four bits. */
function isBitStream(counts: Counts): boolean {
  const { values, bytes } = counts;
  const rarer = bitShares(values).map((share) => Math.min(share, 1 - share));
  if (Math.min(...rarer) < Math.max(...rarer) / 2) return false;
  const byChance = values.filter((count) => count > 0).length / (4 * bytes);
  const fromShifted = hellinger(values, counts.shiftedValues) - byChance;
  return fromShifted < Math.min(0.03, 0.15 * hellinger(values, new Float64Array(256).fill(1)));
}

/** Returns the squared Hellinger distance of two histograms, from 0 to 1. */
function hellinger(one: Float64Array, other: Float64Array): number {
  const overlap = sum(one.map((count, value) => Math.sqrt(count * other[value]!)));
  return 1 - overlap / Math.sqrt(sum(one) * sum(other));
}
