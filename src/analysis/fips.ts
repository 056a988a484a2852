import { FIPS_BLOCK, loadTally, LONG_RUN_AT, RUNS_AT } from './fips-tally.js';
import { onesOf } from './histogram.js';
import { Pages } from './pages.js';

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
  /** The word before the next block. */
  #lastWord = 0;
  #unprimed = PRIMING_BYTES;
  readonly #blocks = new Pages((block) => this.#judge(block), FIPS_BLOCK);

  add(bytes: Uint8Array): void {
    const priming = bytes.subarray(0, this.#unprimed);
    for (const byte of priming) this.#lastWord = (this.#lastWord << 8) | byte;
    this.#unprimed -= priming.length;
    this.#blocks.add(bytes.subarray(priming.length));
  }

  #judge(block: Uint8Array): void {
    tallyOf ??= loadTally();
    const tally = tallyOf(block);
    let ones = 0;
    let squares = 0;
    for (let nibble = 0; nibble < 16; nibble++) {
      ones += tally[nibble]! * onesOf(nibble);
      squares += tally[nibble]! ** 2;
    }
    const pokerFigure = (16 * squares - 5000 ** 2) / 5000;
    const isOutside = (at: number, [least, most]: readonly [number, number]): boolean =>
      tally[RUNS_AT + at]! < least || tally[RUNS_AT + at]! > most;
    const monobit = ones <= ONES[0] || ones >= ONES[1];
    const poker = pokerFigure <= POKER[0] || pokerFigure >= POKER[1];
    const runs = RUNS.some((limits, at) => isOutside(at, limits) || isOutside(6 + at, limits));
    const longRun = tally[LONG_RUN_AT] === 1;
    const continuousRun = this.#hasWordTwice(block);
    const { counts } = this;
    counts.blocks++;
    counts.monobit += Number(monobit);
    counts.poker += Number(poker);
    counts.runs += Number(runs);
    counts.longRun += Number(longRun);
    counts.continuousRun += Number(continuousRun);
    counts.failures += Number(monobit || poker || runs || longRun || continuousRun);
  }

  #hasWordTwice(block: Uint8Array): boolean {
    const words = new DataView(block.buffer, block.byteOffset, FIPS_BLOCK);
    let last = this.#lastWord;
    this.#lastWord = words.getInt32(FIPS_BLOCK - 4);
    for (let at = 0; at < FIPS_BLOCK; at += 4) {
      const word = words.getInt32(at);
      if (word === last) return true;
      last = word;
    }
    return false;
  }
}
