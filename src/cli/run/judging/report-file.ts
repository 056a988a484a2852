import { fstatSync, statSync } from 'node:fs';
import { assessEntropy } from '../../../analysis/assess-entropy.js';
import { estimateNeeded } from '../../../analysis/claim-support.js';
import type { EstimateOptions } from '../../../analysis/estimators/run.js';
import { renderReport, type ReportPage } from '../../../analysis/report/page.js';
import { hasCode, usageError } from '../../../support/errors.js';
import { unlessSystemError } from '../../../support/system-files.js';
import { planOutput } from '../../../output/target.js';
import { writeWhole } from '../../../output/write-whole.js';
import { replacementOf, type ReplaceFlags } from '../../terminal/consent.js';
import { estimatorTable } from '../../views/assessment.js';
import type { Context } from '../../context.js';

export interface ReportFlags extends ReplaceFlags {
  report?: string;
}

type WriteReport = (
  report: ReportPage,
  how: { estimate: boolean; claim?: number; signal?: AbortSignal },
) => Promise<void>;

/** Runs the estimators' `job` with a progress bar. */
export async function estimating<T>(
  { reporter, signal }: Pick<Context, 'reporter' | 'signal'>,
  job: (options: EstimateOptions) => Promise<T>,
): Promise<T> {
  const progress = reporter.isInteractive
    ? (await import('../../terminal/progress.js')).startShareProgress(reporter, 'estimating')
    : undefined;
  const onProgress = (share: number): void => progress?.update(share);
  return job({ signal, onProgress }).finally(() => progress?.stop());
}

/** Checks the report's path before the long work, and returns a function that writes the report. */
export async function planReport(
  flags: ReportFlags,
  context: Context,
): Promise<WriteReport | undefined> {
  const { report: path } = flags;
  if (path === undefined) return undefined;
  const target = await planOutput(path, 'hex', replacementOf(flags, context));
  if (target.isStdout) throw usageError('--report takes a file, not stdout');
  const { reporter } = context;
  return async (report, { estimate, claim = 7, signal = context.signal }) => {
    if (estimate) {
      try {
        const assessment = await estimating({ reporter, signal }, (options) =>
          assessEntropy(report.sample, { ...options, bitsPerSample: 8 }),
        );
        report.tables.push(estimatorTable(assessment));
        const needed = estimateNeeded(assessment.samples, claim);
        if (report.verdict.tone === 'good' && assessment.minEntropy < needed) {
          const text = `${report.verdict.text} But the estimators below find only ${assessment.minEntropy.toFixed(3)} bits in a byte: run "getrnd assess" on more of them.`;
          report.verdict = { tone: 'neutral', text };
        }
      } catch (error) {
        if (!hasCode(error, 'usage')) throw error;
        report.notes.push(`No min-entropy estimate: ${error.message}.`);
      }
    }
    await writeWhole(target, { notify: reporter.notify, signal }, () =>
      Buffer.from(renderReport(report)),
    );
    reporter.say(`The report is in ${path}`);
  };
}

/** Does the same for a report on the inputs at `paths`, none of which it may replace. */
export function planReportOn(
  paths: string[],
  flags: ReportFlags & { bitmap?: boolean },
  context: Context,
): ReturnType<typeof planReport> {
  const { report, bitmap } = flags;
  if (bitmap && report === undefined) throw usageError('--bitmap is for --report');
  if (report !== undefined && paths.some((path) => isSameFile(path, report)))
    throw usageError(`the report would replace its own input, ${report}`);
  return planReport(flags, context);
}

function isSameFile(path: string, report: string): boolean {
  const input = unlessSystemError(() => (path === '-' ? fstatSync(0) : statSync(path)));
  const output = unlessSystemError(() => statSync(report));
  return !!input?.isFile() && input.dev === output?.dev && input.ino === output.ino;
}
