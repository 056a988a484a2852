import { wipe } from '../../../support/wipe.js';
import { FAR_LAGS, NEAR_LAGS, PREDICTOR_COUNT } from './families.js';

/** How much of the costly work is done for one reply. */
export interface Effort {
  /** The number of bytes at the reply's end on which the sampled predictors run. */
  sampled: number;
  /** The number of bytes, up to offset `PROBES` of the reply, searched for an echo. At most 4,096. */
  probes: number;
  /** The number of near lags, taken in rotation, that the lagged predictor tries. */
  trials: number;
  /** Whether to halve the learnt counts, so that a change in the source can show. */
  fade: boolean;
}

export const PROBES = 64;
// Where the families begin in the hits array.
const STEPS = 256;
const BENDS = 512;
const LAGS = 768;
const SINGLES = LAGS + NEAR_LAGS;
const TRIAL_BYTES = 4096;
const HIGHEST_ORDER = 6;
const LONGEST_LAG = NEAR_LAGS + FAR_LAGS;

/** The predictors in TypeScript. `tape` holds the current reply from `start`, and earlier bytes before it. */
export class PlainPredictors {
  /** Every table belongs here, so that `wipe` reaches it. */
  readonly #tables = {
    hits: new Int32Array(PREDICTOR_COUNT),
    lastPlaceOf: new Int32Array(256),
    placeBefore: new Int32Array(2 * NEAR_LAGS),
    afterLagged: new Uint8Array(256),
    afterByte: new Uint8Array(256),
    afterPair: new Uint8Array(65_536),
    afterStep: new Uint8Array(256),
    pairCounts: new Uint16Array(65_536),
    favourite: new Uint8Array(256),
    favouriteCounts: new Uint16Array(256),
    freshEchoes: new Uint16Array(FAR_LAGS),
    lastingEchoes: new Uint16Array(FAR_LAGS),
  };
  #bestLag = 0;
  #turn = 0;

  constructor(
    private readonly tape: Uint8Array,
    private readonly start: number,
  ) {}

  guess(length: number, { sampled, probes, trials, fade }: Effort): Int32Array {
    const { tape, start } = this;
    const { hits, pairCounts, favouriteCounts, lastingEchoes } = this.#tables;
    const end = start + length;
    const countEchoes = (lag: number, from: number): number => {
      let count = 0;
      for (let at = from; at < end; at++) if (tape[at] === tape[at - lag]) count++;
      return count;
    };
    if (fade) [pairCounts, favouriteCounts, lastingEchoes].forEach(halve);
    hits.fill(0);
    for (let at = start; at < end; at++) hits[tape[at]!]!++;
    for (let at = end - sampled; at < end; at++) {
      hits[STEPS + ((tape[at]! - tape[at - 1]!) & 255)]!++;
      hits[BENDS + ((tape[at]! - 2 * tape[at - 1]! + tape[at - 2]!) & 255)]!++;
    }
    this.#countNearLags(tape.subarray(start - NEAR_LAGS, end), hits.subarray(LAGS));
    const studied = start + Math.min(length, PROBES);
    const singles = [
      ...this.#followLast(start, end),
      this.#followFavourite(end - sampled, end),
      ...this.#findEchoes(studied - probes, studied).map((lag) => countEchoes(lag, studied)),
      countEchoes(length, start),
      ...countCurves(tape.slice(end - sampled - HIGHEST_ORDER, end)),
      this.#followBestLag(end - sampled, end, trials),
    ];
    hits.set(singles, SINGLES);
    return hits;
  }

  wipe(): void {
    for (const table of Object.values(this.#tables)) table.fill(0);
    this.#bestLag = 0;
  }

  /** Counts each near lag's hits by walking back through the few places that hold the same value. */
  #countNearLags(bytes: Uint8Array, hits: Int32Array): void {
    const { lastPlaceOf, placeBefore } = this.#tables;
    const mask = 2 * NEAR_LAGS - 1;
    lastPlaceOf.fill(-1);
    for (let at = 0; at < bytes.length; at++) {
      let place = lastPlaceOf[bytes[at]!]!;
      placeBefore[at & mask] = place;
      lastPlaceOf[bytes[at]!] = at;
      if (at < NEAR_LAGS) continue;
      for (; place >= at - NEAR_LAGS; place = placeBefore[place & mask]!) hits[at - place - 1]!++;
    }
  }

  /** Returns the hits of the lag that did best on the previous reply, and chooses the next one. */
  #followBestLag(from: number, to: number, trials: number): number {
    const hits = this.#bestLag > 0 ? this.#followLag(this.#bestLag, from, to) : 0;
    const length = Math.min(to - from, TRIAL_BYTES);
    const lags = Array.from(
      { length: trials },
      (_, at) => 2 + ((this.#turn + at + 1) % (NEAR_LAGS - 1)),
    );
    this.#turn = (this.#turn + trials) % (NEAR_LAGS - 1);
    if (this.#bestLag > 0) lags.unshift(this.#bestLag);
    let best = length >> 7; // A lag must do twice as well as chance.
    this.#bestLag = 0;
    for (const lag of lags) {
      const score = this.#followLag(lag, to - length, to);
      if (score <= best) continue;
      best = score;
      this.#bestLag = lag;
    }
    return hits;
  }

  /** Counts hits of guessing what last came `lag` after the same byte (interleaved channels). */
  #followLag(lag: number, from: number, to: number): number {
    const { tape } = this;
    const follower = this.#tables.afterLagged.fill(0);
    let hits = 0;
    for (let at = from; at < to; at++) {
      if (follower[tape[at - lag]!] === tape[at]) hits++;
      follower[tape[at - lag]!] = tape[at]!;
    }
    return hits;
  }

  /** Counts the hits of guessing what last followed the same byte, the same pair and the same step. */
  #followLast(from: number, to: number): number[] {
    const { tape } = this;
    const { afterByte, afterPair, afterStep } = this.#tables;
    let byByte = 0;
    let byPair = 0;
    let byStep = 0;
    for (let at = from; at < to; at++) {
      const byte = tape[at]!;
      const last = tape[at - 1]!;
      const pair = tape[at - 2]! | (last << 8);
      const step = (byte - last) & 255;
      const lastStep = (last - pair) & 255;
      if (afterByte[last] === byte) byByte++;
      if (afterPair[pair] === byte) byPair++;
      if (afterStep[lastStep] === step) byStep++;
      afterByte[last] = byte;
      afterPair[pair] = byte;
      afterStep[lastStep] = step;
    }
    return [byByte, byPair, byStep];
  }

  /** Counts the hits of guessing what most often followed the same byte in earlier replies. */
  #followFavourite(from: number, to: number): number {
    const { tape } = this;
    const { pairCounts, favourite, favouriteCounts } = this.#tables;
    let hits = 0;
    for (let at = from; at < to; at++) if (favourite[tape[at - 1]!] === tape[at]) hits++;
    for (let at = from; at < to; at++) {
      const last = tape[at - 1]!;
      const pair = last | (tape[at]! << 8);
      pairCounts[pair]!++;
      if (pairCounts[pair]! <= favouriteCounts[last]!) continue;
      favouriteCounts[last] = pairCounts[pair]!;
      favourite[last] = tape[at]!;
    }
    return hits;
  }

  /** Returns the far lags that fit best over the last `PROBES` bytes, and over all time. */
  #findEchoes(from: number, to: number): number[] {
    const { tape } = this;
    const { freshEchoes, lastingEchoes } = this.#tables;
    for (let at = from; at < to; at++) {
      if ((at - from) % PROBES === 0) freshEchoes.fill(0);
      const past = tape.subarray(at - LONGEST_LAG, at - NEAR_LAGS);
      for (
        let slot = past.indexOf(tape[at]!);
        slot >= 0;
        slot = past.indexOf(tape[at]!, slot + 1)
      ) {
        freshEchoes[slot]!++;
        lastingEchoes[slot]!++;
      }
    }
    return [freshEchoes, lastingEchoes].map((counts) => {
      let best = 0;
      for (let slot = 1; slot < FAR_LAGS; slot++) if (counts[slot]! > counts[best]!) best = slot;
      return LONGEST_LAG - best;
    });
  }
}

/** Counts the zeros among the differences of orders 3 to 6, which expose hum. It wipes `bytes`. */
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

function halve(counts: Uint16Array): void {
  for (let index = 0; index < counts.length; index++) counts[index]! >>= 1;
}
