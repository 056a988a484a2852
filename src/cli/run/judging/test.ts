import { TooFewBytes } from '../../../analysis/basic-suite.js';
import { isRandomnessFailure } from '../../../entropy/health/failures.js';
import { usageError } from '../../../support/errors.js';
import { grouped } from '../../../support/sizes.js';
import type { Context } from '../../context.js';
import type { TestFlags } from '../../flags/subject.js';
import { printLines, show } from '../../terminal/print.js';
import { entTable, linesOfTable } from '../../views/analysis.js';
import { aboutSubject } from './judgement.js';
import { pathsOf, withSubject } from './open-subject.js';
import { planReportOn } from './report-file.js';
import { runSuite } from './run-suite.js';
import { judgeSeveral } from './several-files.js';
import type { Subject } from './subject.js';
import { BASIC_SUITE, stsSuite, type SuiteOutcome, type TestSuite } from './suites.js';
import { testedOf, testedOfFailedOpening, type Tested } from './tested.js';
import { WatchLines } from './watch-lines.js';
import { WATCHING_SUITE } from './watch.js';

export async function runTest(flags: TestFlags, context: Context, files: string[]): Promise<void> {
  const paths = pathsOf(files, flags);
  const suite = suiteOf(flags, context);
  await (paths.length > 1 ? testSeveral : testOne)(paths, suite, flags, context);
}

function suiteOf(flags: TestFlags, context: Context): TestSuite {
  const { suite, watch, streams, streamBits, nistTable } = flags;
  if (suite === 'sts' && watch) throw usageError('--watch is for the basic suite');
  if (suite === 'sts') return stsSuite(flags, context);
  if (streams !== undefined || streamBits !== undefined || nistTable)
    throw usageError('--streams, --stream-bits and --nist-table are for --suite sts');
  return watch ? WATCHING_SUITE : BASIC_SUITE;
}

/** Tests a device, or the one file in `paths`. */
async function testOne(
  paths: string[],
  suite: TestSuite,
  flags: TestFlags,
  context: Context,
): Promise<void> {
  const writeReport = await planReportOn(paths, flags, context);
  const watchLines = flags.watch ? new WatchLines(flags.json === true, context) : undefined;
  const need = { wants: 'bytes', fromDevice: suite.fromDevice } as const;
  const tested = await withSubject(paths[0], flags, need, context, async (subject) => {
    const showInterim = async (outcome: SuiteOutcome): Promise<boolean> => {
      const soFar = testedOf(subject, { outcome }, flags);
      return soFar.verdict.verdict === 'pass' && watchLines!.print(soFar);
    };
    const options = { hasReport: writeReport !== undefined, showInterim };
    try {
      return testedOf(subject, await runSuite(subject, suite, options, context), flags);
    } catch (error) {
      await showFiguresOfTooFew(error, subject, flags);
      throw error;
    }
  }).catch((error: unknown) => {
    if (!isRandomnessFailure(error)) throw error;
    return testedOfFailedOpening(error, flags);
  });

  // A signal that has stopped the reading must not stop the verdict and its report too.
  const signal = context.signal.aborted ? context.secondSignal : context.signal;
  signal.throwIfAborted();
  try {
    await watchLines?.print(tested);
    if (!watchLines) await show(flags, tested.json, tested.lines, signal);
    else if (!flags.json) await printLines(['', ...tested.lines]);
  } finally {
    // After a hang-up there is no terminal to print to, and the report is all that is left.
    await writeReport?.(tested.page(), { estimate: true, signal });
  }
  if (tested.error) throw tested.error;
}

function testSeveral(
  paths: string[],
  suite: TestSuite,
  flags: TestFlags,
  context: Context,
): Promise<void> {
  if (flags.watch || flags.nistTable)
    throw usageError('--watch and --nist-table are for one file at a time');
  const test = (path: string): Promise<Tested> =>
    withSubject(path, flags, { wants: 'bytes' }, context, async (subject) =>
      testedOf(subject, await runSuite(subject, suite, { hasReport: false }, context), flags),
    );
  const headings = ['Bytes', 'Verdict', 'First finding'];
  return judgeSeveral(paths, flags, context, headings, async (path) => {
    const { json, verdict, firstFinding = '' } = await test(path);
    const word = verdict.stoppedBy ? `${verdict.verdict} so far` : verdict.verdict;
    const cells = [grouped(verdict.bytes), word, firstFinding];
    return { json, cells, hasFailed: verdict.verdict === 'fail' };
  });
}

/** ENT's figures mean something even when the bytes are too few for a verdict. */
async function showFiguresOfTooFew(
  error: unknown,
  subject: Subject,
  flags: TestFlags,
): Promise<void> {
  if (!(error instanceof TooFewBytes) || error.bytes === 0) return;
  const { bytes, ent } = error;
  const lines = [
    `${subject.name}, ${grouped(bytes)} bytes`,
    ...linesOfTable(entTable(ent, [])),
    '',
  ];
  await show(flags, { bytes, ent, input: subject.reading, about: aboutSubject(subject) }, lines);
}
