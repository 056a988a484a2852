import { sum } from './histogram.js';

/** Each test's figure is the number of blocks that failed it. */
export interface FipsCounts {
  blocks: number;
  failures: number;
  monobit: number;
  poker: number;
  runs: number;
  longRun: number;
  continuousRun: number;
}

export const FIPS_BLOCK = 2500;
/** As in rngtest, the first word only primes the continuous-run test. */
export const PRIMING_BYTES = 4;

// FIPS 140-2 §4.9.1, as amended in October 2001.
const ONES = [9725, 10_275] as const;
const POKER = [2.16, 46.17] as const;
const RUNS = [
  [2315, 2685],
  [1114, 1386],
  [527, 723],
  [240, 384],
  [103, 209],
  [103, 209],
] as const;
const LONG_RUN = 26;

// Runs are counted a byte at a time by a state machine. A state is 2 × the length of the run so far
// + its bit. The counters lie three or four to a double, in four lanes.
const LANES = 4;
const COUNTER_RANGE = 2 ** 14;
const LONG_RUN_COUNTER = 12;
const STATES = 2 * (LONG_RUN + 1);

let machine: { next: Uint16Array; gains: Float64Array } | undefined;

function countRun(lanes: Float64Array, offset: number, state: number): void {
  const add = (counter: number): void =>
    void (lanes[offset + (counter % LANES)]! += COUNTER_RANGE ** Math.floor(counter / LANES));
  const length = state >> 1;
  if (length > 0) add(6 * (state & 1) + Math.min(length, 6) - 1);
  if (length === LONG_RUN) add(LONG_RUN_COUNTER);
}

function buildMachine(): NonNullable<typeof machine> {
  const next = new Uint16Array(256 * STATES);
  const gains = new Float64Array(LANES * next.length);
  for (let row = 0; row < next.length; row++) {
    let state = row >> 8;
    for (let shift = 7; shift >= 0; shift--) {
      const bit = (row >> shift) & 1;
      if (bit !== (state & 1)) {
        countRun(gains, LANES * row, state);
        state = bit;
      }
      if (state >> 1 < LONG_RUN) state += 2;
    }
    next[row] = state << 8;
  }
  return { next, gains };
}

/** The FIPS 140-2 tests, block by block. A last part of a block is left out. */
export class Fips {
  readonly counts: FipsCounts = {
    blocks: 0,
    failures: 0,
    monobit: 0,
    poker: 0,
    runs: 0,
    longRun: 0,
    continuousRun: 0,
  };
  readonly #nibbles = new Int32Array(16);
  /** Begins with the word before the next block. */
  #pending: Uint8Array = new Uint8Array(0);

  add(bytes: Uint8Array): void {
    const all = Buffer.concat([this.#pending, bytes]);
    let at = 0;
    for (; at + PRIMING_BYTES + FIPS_BLOCK <= all.length; at += FIPS_BLOCK) {
      const failed = this.#judge(all.subarray(at, at + PRIMING_BYTES + FIPS_BLOCK));
      for (const [test, hasFailed] of Object.entries(failed))
        this.counts[test as keyof FipsCounts] += Number(hasFailed);
      this.counts.failures += Number(Object.values(failed).includes(true));
      this.counts.blocks++;
    }
    this.#pending = all.subarray(at);
  }

  #judge(primed: Uint8Array): Record<Exclude<keyof FipsCounts, 'blocks' | 'failures'>, boolean> {
    const { next, gains } = (machine ??= buildMachine());
    const nibbles = this.#nibbles.fill(0);
    let state = 0;
    let lane0 = 0,
      lane1 = 0,
      lane2 = 0,
      lane3 = 0;
    for (let index = PRIMING_BYTES; index < primed.length; index++) {
      const byte = primed[index]!;
      nibbles[byte >> 4]!++;
      nibbles[byte & 15]!++;
      const row = LANES * (state | byte);
      lane0 += gains[row]!;
      lane1 += gains[row + 1]!;
      lane2 += gains[row + 2]!;
      lane3 += gains[row + 3]!;
      state = next[state | byte]!;
    }
    const lanes = Float64Array.of(lane0, lane1, lane2, lane3);
    countRun(lanes, 0, state >> 8);
    const counter = (at: number): number =>
      Math.floor(lanes[at % LANES]! / COUNTER_RANGE ** Math.floor(at / LANES)) % COUNTER_RANGE;

    const words = new DataView(primed.buffer, primed.byteOffset, primed.length);
    let continuousRun = false;
    for (let at = 4; at < primed.length; at += 4)
      continuousRun ||= words.getInt32(at) === words.getInt32(at - 4);
    const ones = sum(
      nibbles.map((count, n) => count * ((n & 1) + ((n >> 1) & 1) + ((n >> 2) & 1) + (n >> 3))),
    );
    const poker = (16 * sum(nibbles.map((count) => count * count)) - 5000 ** 2) / 5000;
    return {
      monobit: ones <= ONES[0] || ones >= ONES[1],
      poker: poker <= POKER[0] || poker >= POKER[1],
      runs: [...RUNS, ...RUNS].some(
        ([least, most], at) => counter(at) < least || counter(at) > most,
      ),
      longRun: counter(LONG_RUN_COUNTER) > 0,
      continuousRun,
    };
  }
}
