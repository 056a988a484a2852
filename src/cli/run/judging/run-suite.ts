import { FEWEST_BYTES } from '../../../analysis/basic-suite.js';
import { ADVISED_SAMPLES } from '../../../analysis/estimators/samples.js';
import { StoppableInput, type EarlyStop } from '../../../analysis/stoppable-input.js';
import { watching } from '../../../formats/head.js';
import { isLinkFault } from '../../../support/link-errors.js';
import { grouped } from '../../../support/sizes.js';
import type { Context } from '../../context.js';
import { FirstBytes, metered } from './read-subject.js';
import type { Subject } from './subject.js';
import {
  outcomeOfEarlyFailure,
  outcomeOfShortRun,
  type SuiteInput,
  type SuiteOutcome,
  type TestSuite,
} from './suites.js';

/** A suite's outcome, and how the reading went. */
export interface SuiteRun {
  outcome: SuiteOutcome;
  stop?: EarlyStop | undefined;
  /** What a report draws and estimates from. */
  firstBytes?: Uint8Array;
}

/** Runs a suite until its input ends, or a signal, a link fault or a failed health test stops it. */
export async function runSuite(
  subject: Subject,
  suite: TestSuite,
  { hasReport, showInterim }: { hasReport: boolean } & Pick<SuiteInput, 'showInterim'>,
  context: Context,
): Promise<SuiteRun> {
  const { name, trial } = subject;
  const input = new StoppableInput(subject.chunks, context.signal, isLinkFault);
  const stopOf = (): EarlyStop | undefined =>
    trial?.failure ? { by: 'health-test', cause: trial.failure } : input.stop;
  const first = new FirstBytes(Math.max(suite.fewestBytes, hasReport ? ADVISED_SAMPLES : 0));
  const chunks = watching(suite.cut?.(input) ?? input, (chunk) => first.add(chunk));

  const judgeFewBytes = (error: unknown): SuiteOutcome | Promise<SuiteOutcome> => {
    const stop = stopOf();
    const bytes = first.joined();
    if (stop === undefined || bytes.length >= suite.fewestBytes) throw error;
    if (bytes.length >= FEWEST_BYTES) return outcomeOfShortRun(name, bytes);
    if (stop.by === 'health-test') return outcomeOfEarlyFailure(name, bytes);
    context.reporter.say(`The ${grouped(bytes.length)} bytes so far are too few for a verdict`);
    throw stop.cause;
  };
  const outcome = await suite
    .run(subject, {
      read: (size) => metered({ ...subject, chunks, size }, context, 'stop and judge'),
      wasStopped: () => stopOf() !== undefined,
      showInterim,
    })
    .catch(judgeFewBytes);
  return { outcome, stop: stopOf(), firstBytes: first.joined().subarray(0, ADVISED_SAMPLES) };
}
