import { onesOf } from './histogram.js';
import { newArena } from './numerics/arena.js';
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

/** A tally's layout: 16 nibble counts, 6 run counts for zeros, 6 for ones, a long-run flag, and room to work. */
const RUNS_AT = 16;
const LONG_RUN_AT = 28;
const TALLY_LENGTH = 32 + 256;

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
  /** The little-endian word before the next block. */
  #lastWord = 0;
  #unprimed = PRIMING_BYTES;
  readonly #arena = newArena({
    block: [Uint8Array, FIPS_BLOCK],
    runTable: [BigUint64Array, 2 ** 14],
    tally: [Int32Array, TALLY_LENGTH],
  });
  readonly #blocks = new Pages((block) => this.#judge(block), FIPS_BLOCK);

  constructor() {
    this.#arena.call.fillRunTable(this.#arena.runTable.byteOffset);
  }

  add(bytes: Uint8Array): void {
    const priming = bytes.subarray(0, this.#unprimed);
    this.#shiftIn(priming);
    this.#unprimed -= priming.length;
    this.#blocks.add(bytes.subarray(priming.length));
  }

  #judge(bytes: Uint8Array): void {
    const { call, block, runTable, tally } = this.#arena;
    block.set(bytes);
    tally.fill(0);
    call.fipsTally(block.byteOffset, runTable.byteOffset, tally.byteOffset);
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
    const continuousRun = call.hasWordTwice(block.byteOffset, this.#lastWord) !== 0;
    this.#shiftIn(bytes.subarray(-4));
    const { counts } = this;
    counts.blocks++;
    counts.monobit += Number(monobit);
    counts.poker += Number(poker);
    counts.runs += Number(runs);
    counts.longRun += Number(longRun);
    counts.continuousRun += Number(continuousRun);
    counts.failures += Number(monobit || poker || runs || longRun || continuousRun);
  }

  #shiftIn(bytes: Uint8Array): void {
    for (const byte of bytes) this.#lastWord = (this.#lastWord >>> 8) | (byte << 24);
  }
}
