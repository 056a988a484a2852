import { PlainPredictors, type Effort } from './predictors/plain.js';

/** The costly passes over one reply. A scan is valid until the next reply is scanned. */
export interface Scan {
  bytes: Uint8Array;
  hasRunOfFive(): boolean;
  count(value: number, start: number, end: number): number;
  /** Counts the places, one in `stride`, where the step from `lag` bytes back equals the step before. */
  stepsKept(lag: number, stride: number): number;
  /**
   * Counts, in each window, the bytes within `tolerance` of the line through the bytes one and two lags
   * before them, modulo 256. Returns the highest count of any window and lag. The windows run from
   * `from`, which may lie in the previous reply, to the end. That span is a multiple of `WINDOW_STEP`.
   */
  mostOnALine(from: number, window: number, tolerance: number): number;
  /** Returns the first place from `start` with `first` and then a byte below `secondBelow`, or `end`. */
  findPair(first: number, secondBelow: number, start: number, end: number): number;
  /** Returns the distance between two copies of `shortest` or more bytes, or 0 if it finds none. */
  repeatDistance(shortest: number): number;
  /** Checks for `shortest` or more bytes that the previous reply also had. Call it once a reply. */
  repeatsLast(shortest: number): boolean;
  /** Returns each predictor's hits, in the order of `FAMILIES`. Call it once a reply. */
  guess(effort: Effort): Int32Array;
}

/** Takes one source's replies, in order, each of at most `LONGEST_REPLY` bytes. */
export interface Scanner {
  (bytes: Uint8Array): Scan;
  /** Zeroes the scanner's copies of the replies and all that it derived from them. Call it last. */
  wipe(): void;
}

export const LONGEST_REPLY = 65_536;
/** `mostOnALine` tries the lags from 1 to this, and begins a window every `WINDOW_STEP` bytes. */
export const LINE_LAGS = 4;
export const WINDOW_STEP = 16;
/** A tape is a buffer with the current reply from this offset on, and the earlier bytes before it. */
const START = LONGEST_REPLY;
/** The history that a tape always keeps, which is as far back as the search for an echo looks. */
const LEAST_PAST = 8448;

/** Returns a function that puts the next reply on `tape` and returns the previous reply's length. */
export function tapeFeeder(tape: Uint8Array): (bytes: Uint8Array) => number {
  let length = 0;
  return (bytes) => {
    const lastLength = length;
    const kept = Math.max(lastLength, LEAST_PAST);
    tape.copyWithin(START - kept, START + lastLength - kept, START + lastLength);
    tape.set(bytes, START);
    length = bytes.length;
    return lastLength;
  };
}

export function plainPairFinder(bytes: Uint8Array): Pick<Scan, 'findPair'> {
  return {
    findPair(first, secondBelow, start, end) {
      for (let at = start; at < end; at++)
        if (bytes[at] === first && bytes[at + 1]! < secondBelow) return at;
      return end;
    },
  };
}

function mostOnALine(
  tape: Uint8Array,
  from: number,
  end: number,
  window: number,
  tolerance: number,
): number {
  const hitsByStep = new Uint8Array(window / WINDOW_STEP);
  let most = 0;
  for (let lag = 1; lag <= LINE_LAGS; lag++) {
    let inWindow = 0;
    hitsByStep.fill(0);
    for (let start = from, step = 0; start < end; start += WINDOW_STEP) {
      let hits = 0;
      for (let at = start; at < start + WINDOW_STEP; at++) {
        const bend = tape[at]! - 2 * tape[at - lag]! + tape[at - 2 * lag]!;
        if (((bend + tolerance) & 0xff) <= 2 * tolerance) hits++;
      }
      inWindow += hits - hitsByStep[step]!;
      hitsByStep[step] = hits;
      step = (step + 1) % hitsByStep.length;
      most = Math.max(most, inWindow);
    }
  }
  return most;
}

const TABLE_BITS = 15;

export function plainScanner(): Scanner {
  const tape = new Uint8Array(START + LONGEST_REPLY);
  const words = new DataView(tape.buffer);
  const feed = tapeFeeder(tape);
  const predictors = new PlainPredictors(tape, START);
  // Hash tables of the offsets of 4-byte words. Stale entries are harmless, as matches are verified.
  const places = new Uint16Array(1 << TABLE_BITS);
  const lastPlaces = new Uint16Array(1 << TABLE_BITS);
  const slotAt = (place: number): number =>
    Math.imul(words.getInt32(START + place, true), 0x9e3779b1) >>> (32 - TABLE_BITS);

  const scan = (bytes: Uint8Array): Scan => {
    const { length } = bytes;
    const lastLength = feed(bytes);
    /** Checks for a match of `shortest` bytes. A negative `earlier` is in the previous reply. */
    const repeats = (earlier: number, place: number, shortest: number): boolean => {
      const from = START + earlier;
      const at = START + place;
      if (words.getInt32(from) !== words.getInt32(at)) return false;
      let ahead = 0;
      let behind = 0;
      while (place + ahead < length && tape[from + ahead] === tape[at + ahead]) ahead++;
      while (behind < place && tape[from - behind - 1] === tape[at - behind - 1]) behind++;
      return ahead + behind >= shortest;
    };
    return {
      bytes,
      hasRunOfFive() {
        let run = 0;
        for (let index = 0; index < length && run < 5; index++) {
          run = index > 0 && bytes[index] === bytes[index - 1] ? run + 1 : 1;
        }
        return run === 5;
      },
      count(value, start, end) {
        let total = 0;
        for (let index = start; index < end; index++) if (bytes[index] === value) total++;
        return total;
      },
      stepsKept(lag, stride) {
        let hits = 0;
        for (let at = 2 * lag; at < length; at += stride)
          if (((2 * bytes[at - lag]! - bytes[at - 2 * lag]!) & 0xff) === bytes[at]) hits++;
        return hits;
      },
      mostOnALine: (from, window, tolerance) =>
        mostOnALine(tape, START + from, START + length, window, tolerance),
      ...plainPairFinder(bytes),
      // Words are stored every 8 bytes and looked up every 7. The strides are coprime, so two copies
      // meet within 56 bytes. That finds a repeated USB packet at a quarter of the full cost.
      repeatDistance(shortest) {
        for (let noted = 0, place = 7; place + 4 <= length; place += 7) {
          if (noted < place) {
            places[slotAt(noted)] = noted;
            noted += 8;
          }
          const earlier = places[slotAt(place)]!;
          if (earlier < place && repeats(earlier, place, shortest)) return place - earlier;
        }
        return 0;
      },
      // The strides of 15 and 16 meet within 240 bytes, however far a stretch has moved.
      repeatsLast(shortest) {
        const stoodAt = (earlier: number, place: number): boolean =>
          earlier + 4 <= lastLength && repeats(earlier - lastLength, place, shortest);
        let found = false;
        for (let place = 0; place + 4 <= length && !found; place += 15) {
          found = stoodAt(place, place) || stoodAt(lastPlaces[slotAt(place)]!, place);
        }
        for (let place = 0; place + 4 <= length; place += 16) lastPlaces[slotAt(place)] = place;
        return found;
      },
      guess: (effort) => predictors.guess(length, effort),
    };
  };
  return Object.assign(scan, {
    wipe() {
      for (const table of [tape, places, lastPlaces]) table.fill(0);
      predictors.wipe();
    },
  });
}
