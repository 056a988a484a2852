import { grouped } from '../../../support/sizes.js';
import { newArena } from '../../numerics/arena.js';
import { binomialTailBound } from '../../probability.js';
import type { GeneratorFamily } from './family.js';

/** The coefficients of an eighth difference. */
const DIFFERENCE = [1, -8, 28, -56, 70, -56, 28, -8, 1];
const MOST_DIFFERENCES = 2048;
/** Holds whole words of every usual size. */
const ROW = 24;
const ODDS = 1e-12;
const LONGEST_LAG = 512;
/** How many values in a row must follow a rule that was not fitted to them. */
const CONFIRMED = 32;

/** Names a generator that adds or multiplies earlier values. */
export function arithmeticGenerator(bytes: Uint8Array): GeneratorFamily | undefined {
  // Sums of bytes that hardly vary are predictable too, but for another reason.
  if (new Set(bytes.subarray(0, LONGEST_LAG)).size < 100) return undefined;
  return (
    counter(bytes) ??
    powerOfTwoCongruential(bytes) ??
    wholeCongruential(bytes) ??
    laggedFibonacci(bytes)
  );
}

/** Finds words that rise by a fixed step, which their bytes then do too, but for carries. */
function counter(bytes: Uint8Array): GeneratorFamily | undefined {
  const count = Math.min(MOST_DIFFERENCES, bytes.length - 2 * ROW);
  let steady = 0;
  let moving = 0;
  for (let at = 0; at < count; at++) {
    const step = (bytes[at + ROW]! - bytes[at]!) & 255;
    if (((bytes[at + ROW]! + step) & 255) !== bytes[at + 2 * ROW]) continue;
    steady++;
    if (step !== 0) moving++;
  }
  const isFound = steady > 0.9 * count && moving > 0.1 * count;
  return isFound ? { name: 'a counter' } : undefined;
}

/**
 * Modulo a power of two, each difference at a lag of 2^j steps clears about j more low bits of the
 * state. Eight differences clear them all, and leave in each byte only the carries from below it.
 */
function powerOfTwoCongruential(bytes: Uint8Array): GeneratorFamily | undefined {
  const room = (bytes.length - 400) / 8;
  // Words of three or six bytes need a lag that is a multiple of three.
  const lags = [1, 3].map((odd) => odd * 2 ** Math.floor(Math.log2(room / odd)));
  const isNoisy = noisyPlaces(bytes);
  const isFound = lags.some((lag) => {
    if (!(lag >= 16)) return false;
    const all = Array(Math.min(MOST_DIFFERENCES, bytes.length - 8 * lag)).keys();
    const starts = [...all].filter((at) => isNoisy[at % ROW]);
    const count = starts.length;
    const small = smallDifferences(bytes, lag, starts);
    return (
      small > 0.7 * count &&
      binomialTailBound(small, count, 0.5) < ODDS &&
      // A loop has no differences, and a smooth wave has small ones at other lags too.
      starts.filter((at) => bytes[at] === bytes[at + lag]).length < 0.9 * count &&
      smallDifferences(bytes, lag - 1, starts) < 0.6 * count
    );
  });
  return isFound ? { name: 'a congruential generator modulo a power of two' } : undefined;
}

/** Says which places of a row vary freely. Padding, counters and high bytes have small differences anyway. */
function noisyPlaces(bytes: Uint8Array): boolean[] {
  const rows = Math.min(128, Math.floor(bytes.length / ROW) - 2);
  return Array.from({ length: ROW }, (_, place) => {
    let small = 0;
    for (let at = place; at < rows * ROW; at += ROW) {
      const second = bytes[at]! - 2 * bytes[at + ROW]! + bytes[at + 2 * ROW]!;
      if (((second + 32) & 255) < 64) small++;
    }
    return small < 0.6 * rows;
  });
}

/** Counts the eighth differences from −64 to 63, modulo 256. Half of random ones are. */
function smallDifferences(bytes: Uint8Array, lag: number, starts: number[]): number {
  return starts.filter((at) => {
    let total = 0;
    for (let term = 0; term <= 8; term++) total += DIFFERENCE[term]! * bytes[at + term * lag]!;
    return ((total + 64) & 255) < 128;
  }).length;
}

/** Finds any other modulus, if each word is the generator's whole state. */
function wholeCongruential(bytes: Uint8Array): GeneratorFamily | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (const size of [4, 8]) {
    for (let start = 0; start < size; start++) {
      for (const isLowFirst of [true, false]) {
        const words = Array.from({ length: CONFIRMED }, (_, at) =>
          size === 8
            ? view.getBigUint64(start + 8 * at, isLowFirst)
            : BigInt(view.getUint32(start + 4 * at, isLowFirst)),
        );
        const modulus = modulusOf(words);
        const fits = modulus <= 256n ** BigInt(size) && words.every((word) => word < modulus);
        if (fits && new Set(words).size === CONFIRMED)
          return {
            name: `a congruential generator modulo ${modulus.toLocaleString('en')}`,
            stateBits: (modulus - 1n).toString(2).length,
          };
      }
    }
  }
  return undefined;
}

/** Each step is a multiple of the one before, so the modulus divides all of these determinants. */
function modulusOf(words: bigint[]): bigint {
  const steps = words.slice(1).map((word, at) => word - words[at]!);
  const determinants = steps.slice(2).map((step, at) => step * steps[at]! - steps[at + 1]! ** 2n);
  return determinants.reduce(gcd);
}

function gcd(a: bigint, b: bigint): bigint {
  if (b !== 0n) return gcd(b, a % b);
  return a < 0n ? -a : a;
}

/** Finds bytes that are the sum or difference of two earlier ones but for a carry, as in C's rand. */
function laggedFibonacci(bytes: Uint8Array): GeneratorFamily | undefined {
  if (bytes.length < LONGEST_LAG + CONFIRMED) return undefined;
  const { call, head } = newArena({ head: [Uint8Array, LONGEST_LAG + CONFIRMED] });
  head.set(bytes.subarray(0, head.length));
  const nextLag = (near: number, far: number): number =>
    call.nextAddingLag(head.byteOffset + LONGEST_LAG, CONFIRMED, near, far);
  // A stretch of one value would make any copy look like a sum.
  const varies = (lag: number): boolean =>
    new Set(bytes.subarray(LONGEST_LAG - lag).subarray(0, CONFIRMED)).size > 20;
  for (let far = 2; far <= LONGEST_LAG; far++) {
    for (let near = nextLag(1, far); near < far; near = nextLag(near + 1, far)) {
      if ([0, near, far].every(varies))
        return {
          name: `a lagged Fibonacci generator, such as the C library's rand, with lags of ${near} and ${grouped(far)} bytes`,
          lagsBits: [8 * near, 8 * far],
        };
    }
  }
  return undefined;
}
