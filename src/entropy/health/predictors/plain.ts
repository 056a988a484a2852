import { wipe } from '../../../support/wipe.js';
import { FAR_LAGS, NEAR_LAGS, PREDICTOR_COUNT } from './families.js';

/** How much of the costly work is done for one reply. */
export interface Effort {
  /** So many bytes at the reply's end are its sampled part. */
  sampled: number;
  /** So many bytes, which end `PROBES` into the reply, are searched for an echo. At most 4,096. */
  probes: number;
  /** So many of the near lags, in turn, are tried as the place that tells the most about a byte. */
  trials: number;
  /** Halves what has been learnt by counting, so that a change in the source can show. */
  fade: boolean;
}

export const PROBES = 64;
const [STEPS, BENDS, LAGS, SINGLES] = [256, 512, 768, 768 + NEAR_LAGS];
const TRIAL_BYTES = 4096;
const HIGHEST_ORDER = 6;
const LONGEST_LAG = NEAR_LAGS + FAR_LAGS;

/** The definition of the predictors, for replies that lie on `tape` from `start`, after their past. */
export function plainPredictors(
  tape: Uint8Array,
  start: number,
): (length: number, effort: Effort) => Int32Array {
  const hits = new Int32Array(PREDICTOR_COUNT);
  const followLast = lastFollowers(tape);
  const followFavourite = favouriteFollower(tape);
  const findEchoes = echoFinder(tape);
  const followFromAfar = laggedFollower(tape);
  return (length, { sampled, probes, trials, fade }) => {
    const end = start + length;
    const countEchoes = (lag: number, from: number): number => {
      let count = 0;
      for (let at = from; at < end; at++) if (tape[at] === tape[at - lag]) count++;
      return count;
    };
    hits.fill(0);
    for (let at = start; at < end; at++) hits[tape[at]!]!++;
    for (let at = end - sampled; at < end; at++) {
      hits[STEPS + ((tape[at]! - tape[at - 1]!) & 255)]!++;
      hits[BENDS + ((tape[at]! - 2 * tape[at - 1]! + tape[at - 2]!) & 255)]!++;
    }
    countNearLags(tape.subarray(start - NEAR_LAGS, end), hits.subarray(LAGS));
    const studied = start + Math.min(length, PROBES);
    hits.set(
      [
        ...followLast(start, end),
        followFavourite(end - sampled, end, fade),
        ...findEchoes(studied - probes, studied, fade).map((lag) => countEchoes(lag, studied)),
        countEchoes(length, start),
        ...countCurves(tape.slice(end - sampled - HIGHEST_ORDER, end)),
        followFromAfar(end - sampled, end, trials),
      ],
      SINGLES,
    );
    return hits;
  };
}

/** Walks back through the places that hold the same value, which are few. */
function countNearLags(bytes: Uint8Array, hits: Int32Array): void {
  const lastPlaceOf = new Int32Array(256).fill(-1);
  const placeBefore = new Int32Array(2 * NEAR_LAGS);
  const mask = placeBefore.length - 1;
  for (let at = 0; at < bytes.length; at++) {
    let place = (placeBefore[at & mask] = lastPlaceOf[bytes[at]!]!);
    lastPlaceOf[bytes[at]!] = at;
    if (at < NEAR_LAGS) continue;
    for (; place >= at - NEAR_LAGS; place = placeBefore[place & mask]!) hits[at - place - 1]!++;
  }
}

/** How often the differences of order 3 and up are zero, as under several tones. It overwrites `bytes`. */
function countCurves(bytes: Uint8Array): number[] {
  const hits = [];
  for (let order = 1; order <= HIGHEST_ORDER; order++) {
    let zeros = 0;
    for (let at = bytes.length - 1; at >= order; at--) {
      bytes[at]! -= bytes[at - 1]!;
      if (bytes[at] === 0 && at >= HIGHEST_ORDER) zeros++;
    }
    hits.push(zeros);
  }
  wipe(bytes);
  return hits.slice(2);
}

/**
 * The hits of guessing what last came `lag` after the same byte, as in channels that take turns. The
 * lag is the best of those tried on the reply before, if that did twice as well as chance.
 */
function laggedFollower(tape: Uint8Array): (from: number, to: number, trials: number) => number {
  const follower = new Uint8Array(256);
  const follow = (lag: number, from: number, to: number): number => {
    let hits = 0;
    follower.fill(0);
    for (let at = from; at < to; at++) {
      if (follower[tape[at - lag]!] === tape[at]) hits++;
      follower[tape[at - lag]!] = tape[at]!;
    }
    return hits;
  };
  let [chosen, turn] = [0, 0];
  return (from, to, trials) => {
    const hits = chosen > 0 ? follow(chosen, from, to) : 0;
    const length = Math.min(to - from, TRIAL_BYTES);
    const lags = Array.from({ length: trials }, () => 2 + (turn = (turn + 1) % (NEAR_LAGS - 1)));
    if (chosen > 0) lags.unshift(chosen);
    let best = length >> 7;
    chosen = 0;
    for (const lag of lags) {
      const score = follow(lag, to - length, to);
      if (score > best) [best, chosen] = [score, lag];
    }
    return hits;
  };
}

/** The hits of guessing what last followed the same byte, the same pair and the same step. */
function lastFollowers(tape: Uint8Array): (from: number, to: number) => number[] {
  const afterByte = new Uint8Array(256);
  const afterPair = new Uint8Array(65_536);
  const afterStep = new Uint8Array(256);
  return (from, to) => {
    let [byByte, byPair, byStep] = [0, 0, 0];
    for (let at = from; at < to; at++) {
      const byte = tape[at]!;
      const last = tape[at - 1]!;
      const pair = tape[at - 2]! | (last << 8);
      const step = (byte - last) & 255;
      const lastStep = (last - pair) & 255;
      if (afterByte[last] === byte) byByte++;
      if (afterPair[pair] === byte) byPair++;
      if (afterStep[lastStep] === step) byStep++;
      afterByte[last] = afterPair[pair] = byte;
      afterStep[lastStep] = step;
    }
    return [byByte, byPair, byStep];
  };
}

/** The hits of guessing what has most often followed the same byte in earlier replies. */
function favouriteFollower(tape: Uint8Array): (from: number, to: number, fade: boolean) => number {
  const pairCounts = new Uint16Array(65_536);
  const favourite = new Uint8Array(256);
  const favouriteCounts = new Uint16Array(256);
  return (from, to, fade) => {
    if (fade) [pairCounts, favouriteCounts].forEach(halve);
    let hits = 0;
    for (let at = from; at < to; at++) if (favourite[tape[at - 1]!] === tape[at]) hits++;
    for (let at = from; at < to; at++) {
      const last = tape[at - 1]!;
      const count = ++pairCounts[last | (tape[at]! << 8)]! & 0xffff;
      if (count <= favouriteCounts[last]!) continue;
      favouriteCounts[last] = count;
      favourite[last] = tape[at]!;
    }
    return hits;
  };
}

/** The far lag that fits the last `PROBES` bytes best, and the one that has fitted best over time. */
function echoFinder(tape: Uint8Array): (from: number, to: number, fade: boolean) => number[] {
  const fresh = new Uint16Array(FAR_LAGS);
  const lasting = new Uint16Array(FAR_LAGS);
  return (from, to, fade) => {
    if (fade) halve(lasting);
    for (let at = from; at < to; at++) {
      if ((at - from) % PROBES === 0) fresh.fill(0);
      const past = tape.subarray(at - LONGEST_LAG, at - NEAR_LAGS);
      for (let slot = -1; (slot = past.indexOf(tape[at]!, slot + 1)) >= 0;) {
        fresh[slot]!++;
        lasting[slot]!++;
      }
    }
    return [fresh, lasting].map((counts) => {
      let best = 0;
      for (let slot = 1; slot < FAR_LAGS; slot++) if (counts[slot]! > counts[best]!) best = slot;
      return LONGEST_LAG - best;
    });
  };
}

function halve(counts: Uint16Array): void {
  for (let index = 0; index < counts.length; index++) counts[index]! >>= 1;
}
