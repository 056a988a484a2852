import { assessEntropy, type Assessment } from '../../../analysis/assess-entropy.js';
import { renderReport, type Report } from '../../../analysis/report/page.js';
import { GetrndError, hasCode } from '../../../support/errors.js';
import { outputError } from '../../../output/sink.js';
import { planOutput } from '../../../output/target.js';
import { estimatorTable } from '../../views/analysis.js';
import type { Context } from '../../context.js';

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

/** Refuses a bad path now, before the long work. What it returns writes the page. */
export function planReport(
  path: string,
  context: Context,
): (report: Report, { estimate }: { estimate: boolean }) => Promise<void> {
  const target = planOutput(path, 'hex');
  if (target.isStdout) throw new GetrndError('usage', '--report takes a file, not stdout');
  return async (report, { estimate }) => {
    if (estimate) {
      try {
        report.tables.push(estimatorTable(await assessWithProgress(report.sample, 8, context)));
      } catch (error) {
        if (!hasCode(error, 'usage')) throw error;
        report.notes.push(`No min-entropy estimate: ${error.message}.`);
      }
    }
    const html = Buffer.from(renderReport(report));
    let sink;
    try {
      sink = await target.open({ notify: context.reporter.notify, signal: context.signal });
      await sink.write(html);
      await sink.commit();
    } catch (error) {
      sink?.abandon();
      throw outputError(path, error);
    }
    context.reporter.say(`The report is in ${path}`);
  };
}
