import { grouped } from '../../../support/sizes.js';
import { sum } from '../../histogram.js';
import type { GeneratorFamily } from './family.js';
import { recurrenceOf } from './recurrence.js';

const MARGIN = 96;
const TWISTER_DEGREE = 19_937;
/** Every bit of a linear generator's words follows its rule, so one long search is enough. */
const LONG_SEARCH = 2 * (TWISTER_DEGREE + 1) + MARGIN;
const MEDIUM_SEARCH = 2 * 2048 + MARGIN;
/** An addition or a multiplication leaves only the lowest bit linear, so each place gets a short one. */
const SHORT_SEARCH = 2 * 256 + MARGIN;
/** In bytes. A stride must be a multiple of the word's length, and a longer one takes more bytes. */
const STRIDES = [24, 8, 4, 2, 1];
/** A generator that hands out blocks of outputs backwards, as V8 does, is simple only at such strides. */
const BLOCK_STRIDES = [16, 32, 64, 128, 256, 512];
/** Predicted bits that agree this well with earlier ones are a copy. Chance gives that once in 10^10. */
const COPY_SHARE = 0.84;

/** Names a generator that is linear over GF(2): a shift register, xorshift or the Mersenne Twister. */
export function linearGenerator(bytes: Uint8Array): GeneratorFamily | undefined {
  const stride = STRIDES.find((step) => step * LONG_SEARCH <= bytes.length);
  let degree: number | undefined;
  for (let place = 0; place < 64; place++) degree ??= degreeOf(bytes, place, 8, SHORT_SEARCH);
  // Too few bytes for the Twister may still show a smaller generator.
  for (const step of [8, 1]) degree ??= degreeOf(bytes, 7, step, MEDIUM_SEARCH);
  if (stride !== undefined) degree ??= degreeOf(bytes, 7, stride, LONG_SEARCH);
  if (degree === undefined) return undefined;
  const isTwister = Math.abs(degree - TWISTER_DEGREE) <= 1;
  const lower = BLOCK_STRIDES.map((step) => degreeOf(bytes, 7, step, SHORT_SEARCH) ?? Infinity);
  // A constant that is added to the outputs adds one to the degree.
  const stateBits = isTwister ? TWISTER_DEGREE : Math.min(degree, ...lower);
  const family = isTwister
    ? 'the Mersenne Twister'
    : "xorshift, JavaScript's Math.random or a shift register";
  const name = `a linear generator with ${grouped(stateBits)} bits of state, such as ${family}`;
  return { name, stateBits };
}

/** Returns the degree of the rule that the bits at `place` and at every `stride` bytes follow. */
function degreeOf(
  bytes: Uint8Array,
  place: number,
  stride: number,
  most: number,
): number | undefined {
  const first = place >> 3;
  const bits = new Uint8Array(Math.min(most, Math.ceil((bytes.length - first) / stride)));
  for (let at = 0; at < bits.length; at++)
    bits[at] = (bytes[first + at * stride]! >> (~place & 7)) & 1;
  const rule = recurrenceOf(bits, MARGIN);
  if (rule === undefined) return undefined;
  // A bit that is stuck, nearly stuck or in a loop follows a rule too, but has another cause.
  const predicted = bits.subarray(rule.end - 64, rule.end);
  const ones = sum(predicted);
  const changes = predicted.filter((bit, at) => bit !== predicted[at - 1]).length;
  const isMixed = [ones, changes].every((count) => Math.abs(count - 32) <= 18);
  return isMixed && !isNearCopy(bits, rule.end) ? rule.degree : undefined;
}

/** Checks whether the bits that a rule predicted, up to `end`, nearly equal some earlier ones. */
function isNearCopy(bits: Uint8Array, end: number): boolean {
  for (let lag = 1; lag + MARGIN <= end; lag++) {
    let equal = 0;
    for (let at = end - MARGIN; at < end; at++) if (bits[at] === bits[at - lag]) equal++;
    if (Math.max(equal, MARGIN - equal) > COPY_SHARE * MARGIN) return true;
  }
  return false;
}
