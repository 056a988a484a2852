import {
  assessEntropy,
  hasGenerator,
  inspectAssessed,
  type Assessment,
} from '../../../analysis/assess-entropy.js';
import { judgeClaim, type ClaimSupport } from '../../../analysis/claim-support.js';
import {
  ADVISED_SAMPLES,
  MOST_SAMPLES,
  tooManySamples,
} from '../../../analysis/estimators/samples.js';
import { histogramOf } from '../../../analysis/histogram.js';
import type { ReportPage } from '../../../analysis/report/page.js';
import { GetrndError, usageError } from '../../../support/errors.js';
import { grouped } from '../../../support/sizes.js';
import type { Context } from '../../context.js';
import type { AssessFlags } from '../../flags/subject.js';
import { show } from '../../terminal/print.js';
import { ASSESSMENT_HEADINGS, rowOfAssessment, viewOfAssessment } from '../../views/assessment.js';
import { judgementOf, type Judgement } from './judgement.js';
import { pathsOf, withSubject } from './open-subject.js';
import { metered, readUpTo } from './read-subject.js';
import { estimating, planReportOn } from './report-file.js';
import { runRestart } from './restart.js';
import { judgeSeveral } from './several-files.js';

interface Assessed extends Judgement {
  assessment: Assessment;
  page: ReportPage;
  failure: GetrndError | undefined;
}

export async function runAssess(
  flags: AssessFlags,
  context: Context,
  files: string[],
): Promise<void> {
  const paths = pathsOf(files, flags);
  if (flags.restart) return runRestart(paths, flags, context);
  if (flags.restarts !== undefined) throw usageError('--restarts is for --restart');
  if (paths.length > 1) {
    return judgeSeveral(paths, flags, context, ASSESSMENT_HEADINGS, async (path) => {
      const { json, assessment, failure } = await assess(path, flags, context);
      return { json, cells: rowOfAssessment(assessment), hasFailed: failure !== undefined };
    });
  }
  const writeReport = await planReportOn(paths, flags, context);
  const { json, lines, page, failure } = await assess(paths[0], flags, context);
  await show(flags, json, lines);
  if (writeReport) {
    const { findings, plots } = inspectAssessed(page.sample, page.bitsPerSample);
    await writeReport({ ...page, patterns: { findings, plots: plots() } }, { estimate: false });
  }
  if (failure) throw failure;
}

async function assess(
  path: string | undefined,
  flags: AssessFlags,
  context: Context,
): Promise<Assessed> {
  const need = { wants: 'samples' } as const;
  const { subject, samples } = await withSubject(path, flags, need, context, async (subject) => {
    if ((subject.size ?? 0) > MOST_SAMPLES) throw tooManySamples();
    const samples = await readUpTo(metered(subject, context, 'stop'), MOST_SAMPLES + 1);
    if (samples.length > MOST_SAMPLES) throw tooManySamples();
    return { subject, samples };
  });
  const { name, device } = subject;
  const counts = histogramOf(samples);
  if (device && samples.length > 1 && counts.includes(samples.length))
    throw new GetrndError('health-test', `${name} sends a single symbol: it gives no entropy`);

  const assessment = await estimating(context, (options) =>
    assessEntropy(samples, { ...options, bitsPerSample: flags.bitsPerSample }),
  );
  if (samples.length < ADVISED_SAMPLES) {
    const message = `${name}: ${grouped(samples.length)} samples are fewer than the million that SP 800-90B asks for`;
    context.reporter.notify({ kind: 'warning', message });
  }
  const claim = device?.hasClaim
    ? judgeClaim(assessment, counts, device.settings.minEntropy)
    : undefined;
  const title = device ? `${name}, source ${device.settings.source}` : name;
  const view = viewOfAssessment(title, assessment, claim);
  const judgement = judgementOf(
    subject,
    flags,
    { json: { ...assessment, claim }, view },
    'samples',
  );
  const { bitsPerSample } = assessment;
  const histograms = [
    { title: 'Histogram', counts: [...counts.subarray(0, 2 ** bitsPerSample)], isEven: false },
  ];
  const page = { ...judgement.page, histograms, sample: samples, bitsPerSample };
  return { ...judgement, assessment, page, failure: failureOf(name, assessment, claim) };
}

function failureOf(
  name: string,
  assessment: Assessment,
  claim: ClaimSupport | undefined,
): GetrndError | undefined {
  if (hasGenerator(assessment))
    return new GetrndError('health-test', `${name} comes from a generator, so no estimate holds`);
  if (claim?.supported !== false) return undefined;
  const message = `${name} does not support the claim of H = ${claim.minEntropy}`;
  const hint = 'If a second run agrees, claim less with --min-entropy.';
  return new GetrndError('health-test', message, hint);
}
