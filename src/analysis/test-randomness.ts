import { GetrndError, usageError } from '../support/errors.js';
import { requireRoomFor, withinMemory } from '../support/memory.js';
import { Ent, POINT_BYTES, type EntFigures } from './ent.js';
import { findingOfFigure, type Figure } from './findings/figures.js';
import type { Finding } from './findings/finding.js';
import { Inspector, type Inspection } from './findings/inspector.js';
import { RepeatThread } from './findings/repeat-thread.js';
import { RepeatFinder } from './findings/repeats.js';
import { FIPS_BLOCK } from './fips-tally.js';
import { Fips, PRIMING_BYTES, type FipsCounts } from './fips.js';
import { binomialTailBound, chiSquareTails } from './probability.js';
import { runSts, type StsOptions, type StsResult } from './sts/suite.js';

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
}

export interface BasicRun extends Pick<Inspection, 'plots'> {
  result: TestResult;
}

/** The most that the suite's tables take, and the most that its process does. */
const TABLE_MEMORY = 100e6;
const MOST_MEMORY = 200e6;
const FEWEST_BYTES = PRIMING_BYTES + FIPS_BLOCK;
/** The share of random blocks that fail FIPS 140-2, and an upper bound on it for the verdict. */
export const FIPS_FAILURE_RATE = { usual: 1 / 1250, ceiling: 1 / 1000 };

// Random bytes fail with probability under 10^−6. The three bounded tails take 10^−7 each, and the findings
// 3.8 × 10^−7. The other limits rest on approximations, and so are set a hundred times further out.
const BOUNDED_TAIL = 1e-7;
const CHI_SQUARE_TAIL = 1e-9;
const SIGMAS = 6.2;
const BYTE_SIGMA = Math.sqrt((256 ** 2 - 1) / 12);

type Bytes = Uint8Array | AsyncIterable<Uint8Array>;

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

/**
 * Runs the fifteen tests of NIST SP 800-22, and gives one verdict.
 * @example const { verdict } = await testRandomness(await device.read(125_000), { suite: 'sts' });
 */
export function testRandomness(input: Bytes, options: StsOptions): Promise<StsResult>;
/**
 * Computes ENT's figures, the FIPS 140-2 counts and a verdict, in constant memory.
 * @example const { verdict, findings } = await testRandomness(await device.read(100_000));
 */
export function testRandomness(input: Bytes, options?: { suite?: 'basic' }): Promise<TestResult>;
export function testRandomness(input: Bytes): Promise<TestResult>;
export async function testRandomness(
  input: Bytes,
  options?: StsOptions | { suite?: 'basic' },
): Promise<TestResult | StsResult> {
  const chunks = input instanceof Uint8Array ? [input] : input;
  // The clone has a plain array for each row's p-values, in place of a getter.
  if (options?.suite === 'sts')
    return structuredClone((await runSts(chunks, options, true)).result);
  const suite: string = options?.suite ?? 'basic';
  if (suite !== 'basic') throw usageError(`the suite is basic or sts, not ${suite}`);
  const mostBytes = input instanceof Uint8Array ? input.length : Infinity;
  return (await runBasic(chunks, { mostBytes })).result;
}

/** Runs the basic suite. A large sample gets two cores, if there are two. */
export function runBasic(
  chunks: Uint8Array[] | AsyncIterable<Uint8Array>,
  { mostBytes = Infinity, isLarge = false },
): Promise<BasicRun> {
  return withinMemory('test these bytes', MOST_MEMORY, 'Raise the limit.', async () => {
    requireRoomFor(Math.min(TABLE_MEMORY, 20 * mostBytes));
    if (!isLarge || !RepeatThread.isWorthwhile) return judge(chunks, new RepeatFinder(mostBytes));
    const thread = new RepeatThread();
    return judge(chunks, thread).finally(() => thread.end());
  });
}

async function judge(
  chunks: Uint8Array[] | AsyncIterable<Uint8Array>,
  repeats: RepeatFinder | RepeatThread,
): Promise<BasicRun> {
  const entTest = new Ent();
  const blocks = new Fips();
  const inspector = new Inspector(null);
  let bytes = 0;
  for await (const chunk of chunks) {
    await repeats.add(chunk);
    entTest.add(chunk);
    blocks.add(chunk);
    inspector.add(chunk);
    bytes += chunk.length;
  }
  if (bytes < FEWEST_BYTES) throw new TooFewBytes(bytes, entTest.figures());
  const ent = entTest.figures();
  const fips = blocks.counts;
  const points = Math.floor(bytes / POINT_BYTES);
  const { ceiling } = FIPS_FAILURE_RATE;
  const failures = {
    chiSquare: Math.min(...Object.values(chiSquareTails(ent.chiSquare))) < CHI_SQUARE_TAIL,
    mean: Math.abs(ent.mean - 127.5) > (SIGMAS * BYTE_SIGMA) / Math.sqrt(bytes),
    monteCarloPi:
      binomialTailBound(Math.round((ent.monteCarloPi / 4) * points), points, Math.PI / 4) <
      BOUNDED_TAIL,
    serialCorrelation: Math.abs(ent.serialCorrelation ?? 1) > SIGMAS / Math.sqrt(bytes),
    fips:
      fips.failures > ceiling * fips.blocks &&
      binomialTailBound(fips.failures, fips.blocks, ceiling) < BOUNDED_TAIL,
  };
  const { findings, plots } = inspector.finish(await repeats.finish());
  const figures = (Object.keys(failures) as Figure[]).filter((name) => failures[name]);
  if (findings.length === 0 && figures[0]) findings.push(findingOfFigure(figures[0], ent));
  const failed = [...figures, ...new Set(findings.map(({ kind }) => kind))];
  const verdict = failed.length > 0 ? 'fail' : 'pass';
  const histogram = [...entTest.counts];
  return { result: { bytes, verdict, failed, findings, ent, fips, histogram }, plots };
}
