import { GetrndError } from '../../support/errors.js';
import { type Context, type DefineCommand } from '../context.js';
import { addSubjectFlags, type SubjectFlags } from '../flags/subject.js';

type AssessFlags = SubjectFlags & { bitsPerSample?: number };

export const defineAssess: DefineCommand = (program, context) => {
  addSubjectFlags(program.command('assess'))
    .description('estimate min-entropy as NIST SP 800-90B does, from up to 10 million samples')
    .integerOption('--bits-per-sample <n>', '1 to 8 (default: the width of the largest sample)')
    .examples(
      'getrnd assess samples.bin',
      'getrnd assess -d 0 --source noise1 --report noise1.html',
      'getrnd assess --input-format packed --bit-order lsb bits.bin',
    )
    .run<AssessFlags>((flags, file?: string) => assess(file, flags, context));
};

async function assess(
  file: string | undefined,
  flags: AssessFlags,
  context: Context,
): Promise<void> {
  const { ADVISED_SAMPLES, MOST_SAMPLES, tooManySamples } =
    await import('../../analysis/assess-entropy.js');
  const { judgeClaim } = await import('../../analysis/claim-support.js');
  const { histogramOf } = await import('../../analysis/histogram.js');
  const { viewOfAssessment } = await import('../views/analysis.js');
  const { assessWithProgress, planReport } = await import('./judging/report-file.js');
  const { present, watched, withSubject } = await import('./judging/subject.js');
  const writeReport = planReport(flags.report, context);
  const kept: Uint8Array[] = [];
  const subject = await withSubject(file, flags, { wants: 'samples' }, context, async (subject) => {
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
  await writeReport?.({ ...view, histograms, sample: samples, bitsPerSample }, { estimate: false });
  if (claim?.supported === false) {
    throw new GetrndError(
      'health-test',
      `${name} does not support the claim of H = ${claim.minEntropy}`,
      'If a second run agrees, claim less with --min-entropy.',
    );
  }
}
