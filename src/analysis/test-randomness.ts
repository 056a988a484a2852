import { watching } from '../formats/head.js';
import { noticeAbort } from '../support/abortable.js';
import { usageError } from '../support/errors.js';
import { requireRoomFor, withinMemory } from '../support/memory.js';
import {
  BasicSuite,
  type BasicRun,
  type BasicSuiteOptions,
  type TestResult,
} from './basic-suite.js';
import { StoppableInput } from './stoppable-input.js';
import { runSts, type StsOptions, type StsResult } from './sts/suite.js';

/** The most that the suite's tables take, and the most that its process does. */
const TABLE_MEMORY = 130e6;
const MOST_MEMORY = 250e6;
/** An array is tested in pieces, so that an abort can come between two. */
const PIECE_BYTES = 2 ** 20;

type Bytes = Uint8Array | AsyncIterable<Uint8Array>;

export interface BasicOptions {
  suite?: 'basic';
  /** Ends the reading. The result is then on the bytes so far. */
  signal?: AbortSignal;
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
export function testRandomness(input: Bytes, options?: BasicOptions): Promise<TestResult>;
export function testRandomness(input: Bytes): Promise<TestResult>;
export async function testRandomness(
  input: Bytes,
  options: StsOptions | BasicOptions = {},
): Promise<TestResult | StsResult> {
  const suite: string = options.suite ?? 'basic';
  if (!['basic', 'sts'].includes(suite))
    throw usageError(`the suite is basic or sts, not ${suite}`);
  const { signal } = options;
  const pieces = input instanceof Uint8Array ? piecesOf(input) : input;
  const chunks = new StoppableInput(
    watching(pieces, () => signal && noticeAbort(signal)),
    signal,
  );
  const run = async (): Promise<TestResult | StsResult> => {
    if (options.suite !== 'sts') {
      const mostBytes = input instanceof Uint8Array ? input.length : Infinity;
      return (await runBasic(chunks, { mostBytes })).result;
    }
    const isEarly = (): boolean => chunks.stop !== undefined;
    const { result } = await runSts(chunks, { ...options, signal: undefined }, true, { isEarly });
    // The clone has a plain array for each row's p-values, in place of a getter.
    return structuredClone(result);
  };
  const result = await run().catch((error: unknown) => {
    // The abort is why the bytes are too few for a verdict.
    throw chunks.stop?.cause ?? error;
  });
  return chunks.stop ? { ...result, stoppedBy: 'signal' } : result;
}

function* piecesOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.subarray(at, at + PIECE_BYTES);
}

/** Runs the basic suite on a whole stream. */
export function runBasic(
  chunks: Uint8Array[] | AsyncIterable<Uint8Array>,
  options: BasicSuiteOptions,
): Promise<BasicRun> {
  return withBasicSuite(options, async (suite) => {
    for await (const chunk of chunks) await suite.add(chunk);
    return suite.finish();
  });
}

/** Lends `job` a basic suite, and turns a lack of memory into an error that names the limit. */
export function withBasicSuite<T>(
  options: BasicSuiteOptions,
  job: (suite: BasicSuite) => Promise<T>,
): Promise<T> {
  return withinMemory('test these bytes', MOST_MEMORY, 'Raise the limit.', async () => {
    requireRoomFor(Math.min(TABLE_MEMORY, 20 * (options.mostBytes ?? Infinity)));
    const suite = new BasicSuite(options);
    return job(suite).finally(() => suite.close());
  });
}
