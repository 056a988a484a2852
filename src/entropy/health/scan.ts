import { wipe } from '../../support/wipe.js';
import { plainPredictors, type Effort } from './predictors/plain.js';

/** The passes over one reply that cost the most. It is good until the next reply is scanned. */
export interface Scan {
  bytes: Uint8Array;
  hasRunOfFive(): boolean;
  count(value: number, start: number, end: number): number;
  /** At how many of every `stride`th place the step from `lag` bytes back equals the step before that. */
  stepsKept(lag: number, stride: number): number;
  /** The first place from `start` with `first` and then a byte below `secondBelow`; else `end`. */
  findPair(first: number, secondBelow: number, start: number, end: number): number;
  /** How far apart two copies of a stretch of `shortest` or more bytes are; 0 if none is found. */
  repeatDistance(shortest: number): number;
  /** Whether such a stretch of the reply before is found in this one. Call it once a reply. */
  repeatsLast(shortest: number): boolean;
  /** Each predictor's hits, in the order of `FAMILIES`. Call it once a reply. */
  guess(effort: Effort): Int32Array;
}

/** Takes one source's replies, in order, each of at most `LONGEST_REPLY` bytes. */
export interface Scanner {
  (bytes: Uint8Array): Scan;
  /** Zeroes its copies of the last replies. It must not be used again. */
  wipe(): void;
}

export const LONGEST_REPLY = 65_536;
/** A tape holds the reply from here on, and the bytes that came before it below. */
const START = LONGEST_REPLY;
/** As far back as the search for an echo looks. */
const LEAST_PAST = 8448;

/** What it returns puts the next reply on `tape`, and gives the length of the one before. */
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

const TABLE_BITS = 15;

export function plainScanner(): Scanner {
  const tape = new Uint8Array(START + LONGEST_REPLY);
  const words = new DataView(tape.buffer);
  const feed = tapeFeeder(tape);
  const guess = plainPredictors(tape, START);
  // Where each noted 4-byte word stands. Older entries are harmless, as matches are verified.
  const places = new Uint16Array(1 << TABLE_BITS);
  const lastPlaces = new Uint16Array(1 << TABLE_BITS);
  const slotAt = (place: number): number =>
    Math.imul(words.getInt32(START + place, true), 0x9e3779b1) >>> (32 - TABLE_BITS);

  const scan = (bytes: Uint8Array): Scan => {
    const { length } = bytes;
    const lastLength = feed(bytes);
    /** `earlier` is negative in the reply before. */
    const repeats = (earlier: number, place: number, shortest: number): boolean => {
      const [from, at] = [START + earlier, START + place];
      if (words.getInt32(from) !== words.getInt32(at)) return false;
      let [ahead, behind] = [0, 0];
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
      ...plainPairFinder(bytes),
      // The strides are coprime, so whatever the distance between two copies, a noted place meets
      // a looked-up one within 56 bytes. That finds a repeated USB packet at a quarter of the cost
      // of trying each byte.
      repeatDistance(shortest) {
        for (let [noted, place] = [0, 7]; place + 4 <= length; place += 7) {
          if (noted < place) {
            places[slotAt(noted)] = noted;
            noted += 8;
          }
          const earlier = places[slotAt(place)]!;
          if (earlier < place && repeats(earlier, place, shortest)) return place - earlier;
        }
        return 0;
      },
      // These meet within 240 bytes, however far a stretch has moved.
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
      guess: (effort) => guess(length, effort),
    };
  };
  return Object.assign(scan, { wipe: () => wipe(tape) });
}
