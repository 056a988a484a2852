import { assessEntropy, type Assessment } from '../../../analysis/assess-entropy.js';
import { estimateNeeded } from '../../../analysis/claim-support.js';
import { renderReport, type ReportPage } from '../../../analysis/report/page.js';
import { hasCode, usageError } from '../../../support/errors.js';
import { planOutput } from '../../../output/target.js';
import { writeWhole } from '../../../output/write-whole.js';
import { replacementOf, type ReplaceFlags } from '../../terminal/consent.js';
import { estimatorTable } from '../../views/analysis.js';
import type { Context } from '../../context.js';

export interface ReportFlags extends ReplaceFlags {
  report?: string;
}

type WriteReport = (
  report: ReportPage,
  how: { estimate: boolean; claim?: number },
) => Promise<void>;

export async function assessWithProgress(
  samples: Uint8Array,
  bitsPerSample: number | undefined,
  { reporter, signal }: Context,
): Promise<Assessment> {
  const progress = reporter.isInteractive
    ? (await import('../../terminal/progress.js')).startShareProgress(reporter, 'estimating')
    : undefined;
  const onProgress = (share: number): void => progress?.update(share);
  return assessEntropy(samples, { bitsPerSample, signal, onProgress }).finally(() =>
    progress?.stop(),
  );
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
  return async (report, { estimate, claim = 7 }) => {
    if (estimate) {
      try {
        const assessment = await assessWithProgress(report.sample, 8, context);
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
    const { reporter, signal } = context;
    await writeWhole(target, { notify: reporter.notify, signal }, () =>
      Buffer.from(renderReport(report)),
    );
    reporter.say(`The report is in ${path}`);
  };
}
