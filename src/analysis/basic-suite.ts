import { GetrndError } from '../support/errors.js';
import { entFigures, MonteCarlo, POINT_BYTES, type EntFigures } from './ent.js';
import { findingOfFigure, type Figure } from './findings/figures.js';
import type { Finding } from './findings/finding.js';
import { Inspector, type Inspection } from './findings/inspector.js';
import { Watches, type Watched } from './findings/watches.js';
import { Fips, FIPS_BLOCK, PRIMING_BYTES, type FipsCounts } from './fips.js';
import { binomialTailBound, chiSquareTails } from './probability.js';
import { WatchThread } from './watch-thread.js';

export interface TestResult {
  bytes: number;
  verdict: 'pass' | 'fail';
  /** The figures and the kinds of findings that decided a `fail`. */
  failed: (Figure | Finding['kind'])[];
  /** The likeliest cause first. A `fail` always has one. */
  findings: Finding[];
  ent: EntFigures;
  fips: FipsCounts;
  /** The count of each byte value. */
  histogram: number[];
  /** Set if the test was aborted. The verdict is then on the bytes so far. */
  stoppedBy?: 'signal';
}

export interface BasicRun extends Pick<Inspection, 'plots'> {
  result: TestResult;
}

export interface BasicSuiteOptions {
  /** The most bytes that will be added, if that is known. A small sample then gets small tables. */
  mostBytes?: number;
  /** Whether a second core is worth starting. */
  isLarge?: boolean;
}

/** A stream of unknown length gets full tables, and perhaps a thread, only beyond this many bytes. */
const SMALL_SAMPLE = 2 ** 20;
export const FEWEST_BYTES = PRIMING_BYTES + FIPS_BLOCK;
/** The share of random blocks that fail FIPS 140-2, and an upper bound on it for the verdict. */
export const FIPS_FAILURE_RATE = { usual: 1 / 1250, ceiling: 1 / 1000 };

// README.md adds up these odds. The last two rest on approximations, and so are set a hundred
// times further out than their share requires.
const PI_TAIL = 5e-8;
const FIPS_TAIL = 1e-7;
const CHI_SQUARE_TAIL = 1e-9;
const SIGMAS = 6.2;
const BYTE_SIGMA = Math.sqrt((256 ** 2 - 1) / 12);

/** Carries ENT's figures, which can be shown even when there is no whole FIPS block. */
export class TooFewBytes extends GetrndError {
  constructor(
    readonly bytes: number,
    readonly ent: EntFigures,
  ) {
    const message = `${bytes} bytes are too few for a verdict: it takes ${FEWEST_BYTES} to fill one FIPS block`;
    super('usage', message, 'Give it a megabyte or more.');
  }
}

/** Judges a stream in constant memory. It can be asked for its verdict at any time, and go on. */
export class BasicSuite {
  readonly #inspector = new Inspector(null);
  readonly #fips = new Fips();
  readonly #monteCarlo = new MonteCarlo();
  #watches: Watches | WatchThread | undefined;
  /** The bytes that wait until it is known how large the watches' tables must be. */
  readonly #early = new Uint8Array(SMALL_SAMPLE);
  #earlyBytes = 0;

  constructor(private readonly options: BasicSuiteOptions = {}) {}

  /** Wait for each call before the next. */
  async add(chunk: Uint8Array): Promise<void> {
    if (!this.#watches && this.#earlyBytes + chunk.length > SMALL_SAMPLE) {
      const { mostBytes, isLarge } = this.options;
      this.#watches =
        isLarge && WatchThread.isWorthwhile ? new WatchThread() : new Watches(mostBytes);
      await this.#watches.add(this.#early.subarray(0, this.#earlyBytes));
    }
    if (this.#watches) await this.#watches.add(chunk);
    else {
      this.#early.set(chunk, this.#earlyBytes);
      this.#earlyBytes += chunk.length;
    }
    this.#inspector.add(chunk);
    this.#fips.add(chunk);
    this.#monteCarlo.add(chunk);
  }

  /**
   * Judges the bytes so far, or throws `TooFewBytes`. If the shares of several verdicts on one
   * stream add up to at most 1, random bytes fail any of them less than once in a million streams.
   */
  async result(share = 1): Promise<BasicRun> {
    return this.#judge(await this.#watched(), share);
  }

  /** Gives the last verdict. It closes the suite first, which frees room for the final searches. */
  async finish(share = 1): Promise<BasicRun> {
    const watched = await this.#watched();
    await this.close();
    return this.#judge(watched, share);
  }

  #judge(watched: Watched, share: number): BasicRun {
    const { findings, counts, plots } = this.#inspector.result({ share, watched });
    const { bytes } = counts;
    const ent = entFigures(counts, this.#monteCarlo.inCircle);
    if (bytes < FEWEST_BYTES) throw new TooFewBytes(bytes, ent);
    const fips = { ...this.#fips.counts };
    const figures = failedFigures(bytes, ent, fips, share);
    if (findings.length === 0 && figures[0]) findings.push(findingOfFigure(figures[0], ent));
    const failed = [...figures, ...new Set(findings.map(({ kind }) => kind))];
    const verdict = failed.length > 0 ? 'fail' : 'pass';
    const histogram = [...counts.values];
    return { result: { bytes, verdict, failed, findings, ent, fips, histogram }, plots };
  }

  /** Ends the second thread, if there is one. */
  async close(): Promise<void> {
    if (this.#watches instanceof WatchThread) await this.#watches.end();
  }

  async #watched(): Promise<Watched> {
    if (this.#watches) return this.#watches.result();
    const watches = new Watches(this.#earlyBytes);
    watches.add(this.#early.subarray(0, this.#earlyBytes));
    return watches.result();
  }
}

function failedFigures(bytes: number, ent: EntFigures, fips: FipsCounts, share: number): Figure[] {
  const points = Math.floor(bytes / POINT_BYTES);
  const inCircle = Math.round((ent.monteCarloPi / 4) * points);
  const { ceiling } = FIPS_FAILURE_RATE;
  // A normal tail falls at least as fast as exp(−z²/2).
  const limit = Math.sqrt((SIGMAS ** 2 - 2 * Math.log(share)) / bytes);
  const failures = {
    chiSquare: Math.min(...Object.values(chiSquareTails(ent.chiSquare))) < share * CHI_SQUARE_TAIL,
    mean: Math.abs(ent.mean - 127.5) > BYTE_SIGMA * limit,
    monteCarloPi: binomialTailBound(inCircle, points, Math.PI / 4) < share * PI_TAIL,
    serialCorrelation: Math.abs(ent.serialCorrelation ?? 1) > limit,
    fips:
      fips.failures > ceiling * fips.blocks &&
      binomialTailBound(fips.failures, fips.blocks, ceiling) < share * FIPS_TAIL,
  };
  return (Object.keys(failures) as Figure[]).filter((name) => failures[name]);
}
