import { FEWEST_BYTES, type BasicRun } from '../../../analysis/basic-suite.js';
import type { Finding } from '../../../analysis/findings/finding.js';
import type { Plots } from '../../../analysis/findings/patterns/plots.js';
import { Inspector } from '../../../analysis/findings/inspector.js';
import type { ReportPage } from '../../../analysis/report/page.js';
import { checkStsOptions, runSts, tooLittle } from '../../../analysis/sts/suite.js';
import { STANDARD_BITS } from '../../../analysis/sts/tally.js';
import { runBasic } from '../../../analysis/test-randomness.js';
import { usageError } from '../../../support/errors.js';
import { grouped } from '../../../support/sizes.js';
import type { Context } from '../../context.js';
import type { TestFlags } from '../../flags/subject.js';
import { sentencesOf, viewOfTest } from '../../views/analysis.js';
import type { SuiteVerdict } from '../../views/device-verdict.js';
import { histogramsOfSts, nistTable, viewOfSts } from '../../views/sts.js';
import type { Result } from './judgement.js';
import type { Need, Subject } from './subject.js';

export interface SuiteOutcome extends Result {
  json: SuiteVerdict;
  histograms: ReportPage['histograms'];
  plots?: () => Plots;
}

/** The subject's bytes, as a suite gets them. */
export interface SuiteInput {
  /** Returns the bytes, with a progress bar up to `size`. They end cleanly if the test is stopped. */
  read(size: number | undefined): Subject['chunks'];
  wasStopped(): boolean;
  /** Shows a verdict on the bytes so far. Resolves to whether the test should go on. */
  showInterim?: ((outcome: SuiteOutcome) => Promise<boolean>) | undefined;
}

export interface TestSuite extends Pick<Need, 'fromDevice'> {
  /** It gives no verdict on fewer bytes than this. */
  fewestBytes: number;
  /** Cuts the chunks where the suite gives a verdict, so that each verdict's hash is of its own bytes. */
  cut?: (chunks: Subject['chunks']) => Subject['chunks'];
  run(subject: Subject, input: SuiteInput): Promise<SuiteOutcome>;
}

/** How many streams are drawn by default. At under 1 MB/s the full number would take minutes. */
const DEVICE_STREAMS = { slow: 10, fast: 100, fastFrom: 1e6 };

export const BASIC_SUITE: TestSuite = {
  fewestBytes: FEWEST_BYTES,
  async run(subject, input) {
    const run = await runBasic(input.read(subject.size), { isLarge: isLarge(subject) });
    return outcomeOfBasic(subject.name, run);
  },
};

/** Only binary input gets a worker thread: parsing text already uses that much memory. */
export function isLarge({ size = Infinity, reading }: Subject): boolean {
  return size > 4e6 && (reading?.format ?? 'bin') === 'bin';
}

export function outcomeOfBasic(name: string, { result, plots }: BasicRun): SuiteOutcome {
  const { histogram, ...json } = result;
  const isEven = !result.failed.includes('shape');
  const histograms = [{ title: 'Histogram', counts: histogram, isEven }];
  return { json, view: viewOfTest(name, result), histograms, plots };
}

export function stsSuite(
  { streams, streamBits = STANDARD_BITS, json = false, nistTable: wantsTable }: TestFlags,
  { secondSignal: signal }: Context,
): TestSuite {
  const options = { suite: 'sts', streams, streamBits, signal } as const;
  checkStsOptions(options);
  if (wantsTable && json) throw usageError('--nist-table is text: leave out --json');
  const bytesOf = (count: number): number => Math.ceil((count * streamBits) / 8);
  return {
    fewestBytes: bytesOf(1),
    fromDevice: ({ bytesPerSecond }) =>
      bytesOf(
        streams ?? DEVICE_STREAMS[bytesPerSecond < DEVICE_STREAMS.fastFrom ? 'slow' : 'fast'],
      ),
    async run({ name, size, lastBits }, input) {
      if (size !== undefined && size < bytesOf(streams ?? 1))
        throw tooLittle(size, streamBits, streams ?? 1);
      const chunks = input.read(streams === undefined ? size : bytesOf(streams));
      const run = await runSts(chunks, options, json, {
        lastBits,
        isEarly: () => input.wasStopped(),
      });
      return {
        json: run.result,
        view: viewOfSts(name, run),
        figures: wantsTable ? nistTable(run) : undefined,
        histograms: histogramsOfSts(run),
        plots: run.plots,
      };
    },
  };
}

/** Judges the bytes of a test that was stopped before it had one stream of SP 800-22. */
export async function outcomeOfShortRun(name: string, bytes: Uint8Array): Promise<SuiteOutcome> {
  const outcome = outcomeOfBasic(name, await runBasic([bytes], { mostBytes: bytes.length }));
  outcome.view.notes.unshift(
    'The bytes fill no stream of SP 800-22, so the basic suite judged them.',
  );
  return outcome;
}

/** Reports on a device that failed before it had given enough bytes for either suite. */
export function outcomeOfEarlyFailure(
  name: string,
  bytes: Uint8Array,
  known: Finding[] = [],
): SuiteOutcome {
  const inspector = new Inspector();
  inspector.add(bytes);
  const findings = [...known, ...(bytes.length > 0 ? inspector.result().findings : [])];
  const failed = [...new Set(findings.map(({ kind }) => kind))];
  return {
    json: { bytes: bytes.length, verdict: 'fail', failed, findings },
    view: {
      subject: `${name}, ${grouped(bytes.length)} bytes`,
      verdict: { tone: 'bad', text: 'Fail: the device failed at its start.' },
      findings: sentencesOf(findings),
      notes: ["The bytes are too few for the suite's figures."],
      tables: [],
    },
    histograms: [],
  };
}
