import type { ReportPage } from '../../../analysis/report/page.js';
import type { EarlyStop } from '../../../analysis/stoppable-input.js';
import { GetrndError } from '../../../support/errors.js';
import type { TestFlags } from '../../flags/subject.js';
import { withDeviceVerdict, type SuiteVerdict } from '../../views/device-verdict.js';
import { judgementOf, type Judgement, type JudgedSubject } from './judgement.js';
import type { SuiteRun } from './run-suite.js';
import { outcomeOfEarlyFailure } from './suites.js';

/** The whole result of `test` on one subject. */
export interface Tested extends Omit<Judgement, 'page'> {
  verdict: SuiteVerdict;
  firstFinding: string | undefined;
  page: () => ReportPage;
  /** What the command ends with, unless it is a pass on all that was asked for. */
  error: Error | undefined;
}

/** Joins a suite's outcome with what was found in a device's noise, and with why the reading stopped. */
export function testedOf(subject: JudgedSubject, run: SuiteRun, flags: TestFlags): Tested {
  const { name, device, trial } = subject;
  const { outcome, stop, firstBytes = new Uint8Array(0) } = run;
  const judged = trial
    ? withDeviceVerdict(outcome, { ...device!, ...trial.findings(), failure: trial.failure })
    : outcome;
  const verdict = { ...judged.json, stoppedBy: stop?.by };
  const view = { ...judged.view, notes: [...noteOnStop(stop), ...judged.view.notes] };
  const result = { json: verdict, view, figures: outcome.figures };
  const { json, lines, page } = judgementOf(subject, flags, result, 'bytes');
  const findings = verdict.findings.filter((each) => !each.beforeConditioner);
  const failure =
    verdict.verdict === 'fail'
      ? new GetrndError('health-test', `${name} failed: ${verdict.failed.join(', ')}`)
      : undefined;
  return {
    json,
    lines,
    verdict,
    firstFinding: view.findings?.[0],
    page: () => ({
      ...page,
      histograms: outcome.histograms,
      patterns: outcome.plots && { plots: outcome.plots(), findings },
      sample: firstBytes.subarray(0, trial?.passedBytes),
      bitsPerSample: 8,
    }),
    error: stop?.by === 'health-test' ? stop.cause : (failure ?? stop?.cause),
  };
}

/** The verdict on a failed health test says itself that the reading ended. */
function noteOnStop(stop: EarlyStop | undefined): string[] {
  if (stop === undefined || stop.by === 'health-test') return [];
  return [
    `The test ended early, so this is the verdict on the bytes until then (${stop.cause.message}).`,
  ];
}

/** Gives the verdict on a device that reported a fault while it was being opened. */
export function testedOfFailedOpening(cause: GetrndError, flags: TestFlags): Tested {
  const name = flags.device?.[0] ?? 'The device';
  const message = `${cause.message}.`;
  const outcome = outcomeOfEarlyFailure(name, new Uint8Array(0), [
    { kind: 'predictable', message },
  ]);
  return testedOf({ name }, { outcome, stop: { by: 'health-test', cause } }, flags);
}
