import { usageError } from '../support/errors.js';
import { requireRoomFor, withinMemory } from '../support/memory.js';
import {
  BasicSuite,
  type BasicRun,
  type BasicSuiteOptions,
  type TestResult,
} from './basic-suite.js';
import { runSts, type StsOptions, type StsResult } from './sts/suite.js';

/** The most that the suite's tables take, and the most that its process does. */
const TABLE_MEMORY = 130e6;
const MOST_MEMORY = 250e6;

type Bytes = Uint8Array | AsyncIterable<Uint8Array>;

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
