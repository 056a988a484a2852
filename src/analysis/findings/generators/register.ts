import { onesOf } from '../../histogram.js';
import { BitStream } from '../../numerics/bit-stream.js';
import { LANES, Massey } from '../../numerics/massey.js';
import { LONGEST_REGISTER, recurrenceOf } from './recurrence.js';

/** A register shows in a window that the noise leaves alone. The shorter it is, the likelier that is. */
const DEGREES = [32, 64, LONGEST_REGISTER];
/** A small margin keeps the windows short. Each rule is then checked on the bits that follow. */
const MARGIN = 16;
const CHECKED_BITS = 32_768;
const MOST_CANDIDATES = 64;
const CHECK_SIGMAS = 8;

/** A shift register whose output may have been XORed with noise. */
export interface Register {
  /** Each bit is the XOR of those that lie this far before it. */
  taps: number[];
  /** The share of the bits for which that is so. */
  holds: number;
}

let massey: Massey | undefined;

/** Looks for a shift register of up to 128 bits, even if some of its bits were flipped. */
export function registerOf(bytes: Uint8Array): Register | undefined {
  const stream = new BitStream(bytes, 0, 8 * bytes.length);
  for (const degree of DEGREES) {
    const window = 2 * degree + MARGIN;
    for (const start of simpleWindows(stream, window)) {
      const bits = new Uint8Array(window).map((_, at) => stream.bit(start + at));
      const taps = recurrenceOf(bits, MARGIN)?.taps ?? [];
      const register = taps.length >= 2 && checked(stream, start + window, taps);
      if (register) return register;
    }
  }
  return undefined;
}

/** Yields the starts of the first windows that a rule of half their length less the margin predicts. */
function* simpleWindows(stream: BitStream, window: number): Generator<number> {
  massey ??= new Massey();
  let left = MOST_CANDIDATES;
  for (let first = 0; (first + 1) * window <= stream.length; first += LANES) {
    const complexities = massey.complexities(stream, window, first);
    for (let lane = 0; lane < complexities.length; lane++) {
      if (2 * complexities[lane]! + MARGIN > window) continue;
      yield (first + lane) * window;
      left--;
      if (left === 0) return;
    }
  }
}

function checked(stream: BitStream, start: number, taps: number[]): Register | undefined {
  const bits = Math.min(CHECKED_BITS, stream.length - start) & ~31;
  /** Returns the mean of the XOR of each bit with those `lags` before it, as 1 for 0 and −1 for 1. */
  const meanOf = (lags: number[]): number => {
    let ones = 0;
    for (let at = start; at < start + bits; at += 32)
      ones += onesOf(lags.reduce((word, lag) => word ^ stream.word(at - lag), stream.word(at)));
    return 1 - (2 * ones) / bits;
  };
  const mean = meanOf(taps);
  if (!(mean * Math.sqrt(bits) > CHECK_SIGMAS)) return undefined;
  // Bits that are biased, or correlated in pairs, follow many rules without any register.
  const pairs = Array.from({ length: Math.max(64, ...taps) }, (_, at) => [at + 1]);
  const least = Math.max(mean / 2, 5 / Math.sqrt(bits));
  if ([[], ...pairs].some((lags) => Math.abs(meanOf(lags)) > least)) return undefined;
  return { taps, holds: (1 + mean) / 2 };
}
