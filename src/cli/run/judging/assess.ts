import {
  ADVISED_SAMPLES,
  inspectAssessed,
  MOST_SAMPLES,
  tooManySamples,
} from '../../../analysis/assess-entropy.js';
import { hasGenerator, judgeClaim } from '../../../analysis/claim-support.js';
import { histogramOf } from '../../../analysis/histogram.js';
import { GetrndError } from '../../../support/errors.js';
import type { Context } from '../../context.js';
import type { SubjectFlags } from '../../flags/subject.js';
import { viewOfAssessment } from '../../views/analysis.js';
import { assessWithProgress } from './report-file.js';
import { planReportOn, present, showsValues, watched, withSubject } from './subject.js';

type AssessFlags = SubjectFlags & { bitsPerSample?: number };

export async function runAssess(
  given: AssessFlags,
  context: Context,
  file?: string,
): Promise<void> {
  const flags = { ...given, file };
  const writeReport = await planReportOn(flags, context);
  const kept: Uint8Array[] = [];
  const subject = await withSubject(flags, { wants: 'samples' }, context, async (subject) => {
    let count = 0;
    for await (const chunk of watched(subject, context, kept, MOST_SAMPLES)) {
      count += chunk.length;
      if (Math.max(count, subject.size ?? 0) > MOST_SAMPLES) throw tooManySamples();
    }
    return subject;
  });
  const { name, device } = subject;
  const samples = Buffer.concat(kept.splice(0));
  const counts = histogramOf(samples);
  if (device && samples.length > 1 && counts.includes(samples.length)) {
    throw new GetrndError('health-test', `${name} sends a single symbol: it gives no entropy`);
  }

  const assessment = await assessWithProgress(samples, flags.bitsPerSample, context);
  if (samples.length < ADVISED_SAMPLES) {
    const message = `${samples.length.toLocaleString('en')} samples are fewer than the million that SP 800-90B asks for`;
    context.reporter.notify({ kind: 'warning', message });
  }
  const claim = device?.hasClaim
    ? judgeClaim(assessment, counts, device.settings.minEntropy)
    : undefined;
  const title = device ? `${name}, source ${device.settings.source}` : name;
  const view = viewOfAssessment(title, assessment, claim);
  await present(subject, flags, { json: assessment, ofDevice: { claim }, view }, 'samples');
  const { bitsPerSample } = assessment;
  const histograms = [
    { title: 'Histogram', counts: [...counts.subarray(0, 2 ** bitsPerSample)], isEven: false },
  ];
  const values = { sample: samples, bitsPerSample, showsValues: showsValues(subject, flags) };
  if (writeReport) {
    const { findings, plots } = inspectAssessed(samples, bitsPerSample);
    const patterns = { findings, plots: plots() };
    await writeReport({ ...view, histograms, patterns, ...values }, { estimate: false });
  }
  if (hasGenerator(assessment))
    throw new GetrndError('health-test', `${name} comes from a generator, so no estimate holds`);
  if (claim?.supported === false) {
    throw new GetrndError(
      'health-test',
      `${name} does not support the claim of H = ${claim.minEntropy}`,
      'If a second run agrees, claim less with --min-entropy.',
    );
  }
}
