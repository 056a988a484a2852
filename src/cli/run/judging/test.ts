import { ADVISED_SAMPLES } from '../../../analysis/assess-entropy.js';
import { TooFewBytes } from '../../../analysis/basic-suite.js';
import type { Plots } from '../../../analysis/findings/patterns/plots.js';
import type { ReportPage } from '../../../analysis/report/page.js';
import { checkStsOptions, runSts, tooLittle } from '../../../analysis/sts/suite.js';
import { STANDARD_BITS } from '../../../analysis/sts/tally.js';
import { runBasic } from '../../../analysis/test-randomness.js';
import { GetrndError, usageError } from '../../../support/errors.js';
import { grouped } from '../../../support/sizes.js';
import type { Context } from '../../context.js';
import { show } from '../../terminal/print.js';
import type { SubjectFlags } from '../../flags/subject.js';
import { entTable, linesOfTable, viewOfTest } from '../../views/analysis.js';
import { withDeviceVerdict, type SuiteVerdict } from '../../views/device-verdict.js';
import { histogramsOfSts, nistTable, viewOfSts } from '../../views/sts.js';
import {
  aboutSubject,
  planReportOn,
  present,
  showsValues,
  watched,
  withSubject,
  type Need,
  type Result,
  type Subject,
} from './subject.js';

interface TestFlags extends SubjectFlags {
  suite: 'basic' | 'sts';
  streams?: number;
  streamBits?: number;
  nistTable?: boolean;
}

interface Outcome extends Result {
  json: SuiteVerdict;
  histograms: ReportPage['histograms'];
  plots: () => Plots;
}

/** Returns the subject's bytes, with a progress bar up to `size`. */
type Watch = (size: number | undefined) => Subject['chunks'];

interface Suite extends Pick<Need, 'fromDevice'> {
  run(subject: Subject, watch: Watch): Promise<Outcome>;
}

/** How many streams are drawn by default. At under 1 MB/s the full number would take minutes. */
const DEVICE_STREAMS = { slow: 10, fast: 100, fastFrom: 1e6 };

export async function runTest(given: TestFlags, context: Context, file?: string): Promise<void> {
  const flags = { ...given, file };
  const suite = flags.suite === 'sts' ? sts(flags, context) : basic(flags);
  const writeReport = await planReportOn(flags, context);
  const kept: Uint8Array[] = [];
  const need = { wants: 'bytes', fromDevice: suite.fromDevice } as const;
  const keep = writeReport ? ADVISED_SAMPLES : 0;
  const judged = await withSubject(flags, need, context, async (subject) => {
    const watch: Watch = (size) => watched({ ...subject, size }, context, kept, keep);
    const { device, trial } = subject;
    const outcome = await suite.run(subject, watch).catch((error: unknown) => {
      // Too few bytes are no mistake of the user's if the device failed.
      throw trial?.failure ?? error;
    });
    const ofDevice =
      trial &&
      withDeviceVerdict(outcome, { ...device!, ...trial.finish(), failure: trial.failure });
    return { ...subject, ...outcome, ...ofDevice };
  });
  const { name, json, view, histograms, plots, trial } = judged;

  await present(judged, flags, judged, 'bytes', context.signal);
  await writeReport?.(
    {
      ...view,
      histograms,
      patterns: {
        plots: plots(),
        findings: json.findings.filter((each) => !each.beforeConditioner),
      },
      sample: Buffer.concat(kept).subarray(0, trial?.passedBytes),
      bitsPerSample: 8,
      showsValues: showsValues(judged, flags),
    },
    { estimate: true },
  );
  if (trial?.failure) throw trial.failure;
  if (json.failed.length > 0)
    throw new GetrndError('health-test', `${name} failed: ${json.failed.join(', ')}`);
}

function basic({ streams, streamBits, nistTable, json }: TestFlags): Suite {
  if (streams !== undefined || streamBits !== undefined || nistTable)
    throw usageError('--streams, --stream-bits and --nist-table are for --suite sts');
  return {
    async run(subject, watch) {
      const { name, size, reading } = subject;
      try {
        // Only binary input gets a worker thread: parsing text already uses that much memory.
        const isLarge = (size ?? Infinity) > 4e6 && (reading?.format ?? 'bin') === 'bin';
        const { result, plots } = await runBasic(watch(size), { isLarge });
        const { histogram, ...figures } = result;
        const isEven = !result.failed.includes('shape');
        const histograms = [{ title: 'Histogram', counts: histogram, isEven }];
        return { json: figures, view: viewOfTest(name, result), histograms, plots };
      } catch (error) {
        if (!(error instanceof TooFewBytes) || error.bytes === 0 || subject.trial?.failure)
          throw error;
        const { bytes, ent } = error;
        const lines = [`${name}, ${grouped(bytes)} bytes`, ...linesOfTable(entTable(ent, [])), ''];
        await show({ json }, { bytes, ent, input: reading, about: aboutSubject(subject) }, lines);
        throw error;
      }
    },
  };
}

function sts(
  { streams, streamBits = STANDARD_BITS, json = false, nistTable: wantsTable }: TestFlags,
  { signal }: Context,
): Suite {
  const options = { suite: 'sts', streams, streamBits, signal } as const;
  checkStsOptions(options);
  if (wantsTable && json) throw usageError('--nist-table is text: leave out --json');
  const bytesOf = (count: number): number => Math.ceil((count * streamBits) / 8);
  return {
    fromDevice: ({ bytesPerSecond }) =>
      bytesOf(
        streams ?? DEVICE_STREAMS[bytesPerSecond < DEVICE_STREAMS.fastFrom ? 'slow' : 'fast'],
      ),
    async run({ name, size, lastBits }, watch) {
      if (size !== undefined && size < bytesOf(streams ?? 1))
        throw tooLittle(size, streamBits, streams ?? 1);
      const chunks = watch(streams === undefined ? size : bytesOf(streams));
      const run = await runSts(chunks, options, json, lastBits);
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
