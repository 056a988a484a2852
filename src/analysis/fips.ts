import { FIPS_BLOCK, loadTally, LONG_RUN_AT, RUNS_AT } from './fips-tally.js';
import { onesOf, sum } from './histogram.js';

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

let tallyOf: ReturnType<typeof loadTally> | undefined;

/** Runs the FIPS 140-2 tests block by block. An incomplete last block is left out. */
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
  /** The untested bytes, after the word that primes the next block. */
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
    tallyOf ??= loadTally();
    const tally = tallyOf(primed.subarray(PRIMING_BYTES));
    const nibbles = tally.subarray(0, RUNS_AT);
    const words = new DataView(primed.buffer, primed.byteOffset, primed.length);
    let continuousRun = false;
    for (let at = 4; at < primed.length; at += 4)
      continuousRun ||= words.getInt32(at) === words.getInt32(at - 4);
    const ones = sum(nibbles.map((count, nibble) => count * onesOf(nibble)));
    const poker = (16 * sum(nibbles.map((count) => count * count)) - 5000 ** 2) / 5000;
    return {
      monobit: ones <= ONES[0] || ones >= ONES[1],
      poker: poker <= POKER[0] || poker >= POKER[1],
      runs: [...RUNS, ...RUNS].some(
        ([least, most], at) => tally[RUNS_AT + at]! < least || tally[RUNS_AT + at]! > most,
      ),
      longRun: tally[LONG_RUN_AT] === 1,
      continuousRun,
    };
  }
}
