import { availableParallelism } from 'node:os';
import { GetrndError, usageError } from '../../support/errors.js';
import { hasRoomFor, requireRoomFor, withinMemory } from '../../support/memory.js';
import { formatSize, grouped } from '../../support/sizes.js';
import { THREAD_MEMORY } from '../../support/script-thread.js';
import { UNKNOWN_CAUSE } from '../findings/figures.js';
import type { Finding } from '../findings/finding.js';
import { Inspector, type Inspection } from '../findings/inspector.js';
import { watching } from '../../formats/head.js';
import { Thread } from '../threads.js';
import { newTallies, STANDARD_BITS, type RowTally } from './tally.js';
import { memoryOfSpectral } from './tests/spectral.js';
import { PValues } from './p-values.js';

const FEWEST_BITS = 100;
const MOST_BITS = 10_000_000;
/** The memory limits, in bytes, for one Fourier transform and for several threads together. */
const MOST_MEMORY = 280e6;
const SHARED_MEMORY = 200e6;
const THREAD_HEAP = 20e6;

export interface StsOptions {
  suite: 'sts';
  /** Default: as many as the input holds. */
  streams?: number;
  /** 100 to 10,000,000. Default: 1,000,000. */
  streamBits?: number;
  /** Ends the reading. The result is then on the whole streams so far. */
  signal?: AbortSignal;
}

export interface StsRow {
  test: string;
  /** From 1, within its test. */
  index: number;
  /** One p-value a stream; null where the test does not apply. */
  pValues: (number | null)[];
  /** How many p-values are 0.01 or more. */
  passed: number;
  /** How many p-values are not null. */
  applicable: number;
  /** Null if there are fewer than ten p-values. */
  uniformityP: number | null;
}

export interface StsResult {
  /** The bytes of input that the streams used. */
  bytes: number;
  verdict: 'pass' | 'fail';
  /** The tests and the kinds of findings that decided a `fail`. */
  failed: string[];
  findings: Finding[];
  sts: { streams: number; streamBits: number; rows: StsRow[] };
  /** Set if the test was aborted. */
  stoppedBy?: 'signal';
}

export interface StsRun extends Pick<Inspection, 'plots'> {
  result: StsResult;
  tallies: RowTally[];
}

type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** What is known of an input only once it has ended. */
interface InputEnd {
  /** Returns the bits after the last whole byte. */
  lastBits?: (() => Uint8Array) | undefined;
  /** Says whether it was stopped. Fewer streams than were asked for are then no error. */
  isEarly?: () => boolean;
}

export function checkStsOptions(options: Partial<StsOptions>): void {
  const { streams = 1, streamBits = STANDARD_BITS } = options;
  if (!Number.isSafeInteger(streams) || streams < 1)
    throw usageError(`the number of streams is 1 or more, not ${streams}`);
  if (!Number.isInteger(streamBits) || streamBits < FEWEST_BITS || streamBits > MOST_BITS)
    throw usageError(
      `a stream has ${FEWEST_BITS} to ${grouped(MOST_BITS)} bits, not ${grouped(streamBits)}`,
    );
  if (memoryOfSpectral(streamBits) > MOST_MEMORY)
    throw usageError(
      `the FFT test cannot take ${grouped(streamBits)} bits in ${formatSize(MOST_MEMORY)}`,
      'Over 1,900,000 bits, choose an even length with no prime factor above 5, such as 2,000,000.',
    );
}

/** Runs NIST SP 800-22. Only the p-values grow with the input, so they are kept only on request. */
export async function runSts(
  input: Chunks,
  options: StsOptions,
  keepsPValues: boolean,
  end: InputEnd = {},
): Promise<StsRun> {
  checkStsOptions(options);
  const { streams: wanted, streamBits = STANDARD_BITS, signal } = options;
  const tallies = newTallies();
  const inspector = new Inspector();
  let unseen = Math.ceil(((wanted ?? Infinity) * streamBits) / 8);
  const inspected = watching(input, (chunk) => {
    inspector.add(chunk.subarray(0, unseen));
    unseen -= chunk.length;
  });
  const pValues = tallies.map(() => new PValues());
  let streams = 0;
  const take = (ofStream: Float64Array): void => {
    streams++;
    ofStream.forEach((p, row) => {
      tallies[row]!.add(p);
      if (keepsPValues) pValues[row]!.add(p);
    });
  };
  await withinMemory(
    `test streams of ${grouped(streamBits)} bits`,
    2 * THREAD_MEMORY + memoryOfSpectral(streamBits),
    'Raise the limit, or take shorter streams.',
    () => inThreads(streamsOf(inspected, streamBits, wanted, end), streamBits, signal, take),
  );
  const { findings, plots } = inspector.result();
  const tests = [
    ...new Set(tallies.filter((row) => row.failsAt(streamBits)).map(({ test }) => test)),
  ];
  if (findings.length === 0 && tests[0]) {
    const message = `The ${tests[0].name} test fails, which usually means ${tests[0].meaning}: ${UNKNOWN_CAUSE}.`;
    findings.push({ kind: 'predictable', message });
  }
  const failed = [...tests.map(({ name }) => name), ...new Set(findings.map(({ kind }) => kind))];
  const rows = tallies.map(({ test, index, passed, applicable, uniformityP }, row) => ({
    test: test.name,
    index,
    // The arrays of all rows together may not fit in memory, so each is made when it is read.
    get pValues(): StsRow['pValues'] {
      return pValues[row]!.toArray();
    },
    passed,
    applicable,
    uniformityP,
  }));
  const verdict = failed.length > 0 ? 'fail' : 'pass';
  const bytes = Math.ceil((streams * streamBits) / 8);
  return {
    result: { bytes, verdict, failed, findings, sts: { streams, streamBits, rows } },
    tallies,
    plots,
  };
}

/** Yields each stream's bytes, and the bit offset in the first byte at which the stream begins. */
async function* streamsOf(
  input: Chunks,
  bits: number,
  wanted: number | undefined,
  { lastBits = () => new Uint8Array(0), isEarly }: InputEnd,
): AsyncGenerator<[Uint8Array, number]> {
  let count = 0;
  let firstBit = 0;
  let filled = 0;
  let seen = 0;
  let bytes = new Uint8Array(Math.ceil(bits / 8));
  for await (let chunk of input) {
    seen += chunk.length;
    while (filled + chunk.length >= bytes.length) {
      bytes.set(chunk.subarray(0, bytes.length - filled), filled);
      chunk = chunk.subarray(bytes.length - filled);
      yield [bytes, firstBit];
      count++;
      if (count === wanted) return;
      const shared = bytes.at(-1)!;
      firstBit = (firstBit + bits) % 8;
      bytes = new Uint8Array(Math.ceil((firstBit + bits) / 8));
      filled = firstBit > 0 ? 1 : 0;
      bytes[0] = shared;
    }
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  if (8 * filled + lastBits().length >= firstBit + bits) {
    if (lastBits().length > 0)
      bytes[filled] = lastBits().reduce((byte, bit, at) => byte | (bit << (7 - at)), 0);
    yield [bytes, firstBit];
    count++;
  }
  const fewest = isEarly?.() ? 1 : (wanted ?? 1);
  if (count < fewest) throw tooLittle(seen, bits, fewest);
}

export function tooLittle(bytes: number, bits: number, streams: number): GetrndError {
  const what = `${streams === 1 ? 'one stream' : `${grouped(streams)} streams`} of ${grouped(bits)} bits`;
  return usageError(
    `${grouped(bytes)} bytes are too few for ${what}: that takes ${grouped(Math.ceil((streams * bits) / 8))}`,
    `Give it more, or ask for ${8 * bytes < bits ? 'shorter streams with --stream-bits' : 'fewer with --streams'}.`,
  );
}

async function inThreads(
  streams: ReturnType<typeof streamsOf>,
  bits: number,
  signal: AbortSignal | undefined,
  take: (pValues: Float64Array) => void,
): Promise<void> {
  const memory = memoryOfSpectral(bits);
  requireRoomFor(THREAD_MEMORY + memory);
  const affordable = Math.floor(SHARED_MEMORY / (memory + THREAD_HEAP));
  const fitting = Math.min(availableParallelism(), affordable);
  const most = fitting > 1 && hasRoomFor(fitting * (THREAD_MEMORY + memory)) ? fitting : 1;
  const threads: Thread[] = [];
  const running: Promise<Float64Array>[] = [];
  try {
    for await (const [bytes, firstBit] of streams) {
      if (threads.length < most && threads.every(({ load }) => load > 0))
        threads.push(new Thread(signal));
      const idlest = threads.reduce((a, b) => (b.load < a.load ? b : a));
      running.push(idlest.run('testStream', bytes, firstBit, bits));
      running.at(-1)!.catch(() => undefined); // It is awaited in its turn.
      if (running.length >= 3 * most) take(await running.shift()!);
    }
    for (const pValues of running) take(await pValues);
  } finally {
    await Promise.all(threads.map((thread) => thread.end()));
  }
}
