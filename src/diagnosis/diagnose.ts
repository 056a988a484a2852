import { abortable } from '../abortable.js';
import { addToHistogram, histogramOf } from '../analysis/histogram.js';
import { SwiftRngDriver } from '../devices/swiftrng.js';
import { Conditioner } from '../entropy/conditioners/conditioner.js';
import { HealthMonitor } from '../entropy/health/monitor.js';
import { isUnfiltered, type SourceName } from '../entropy/sources.js';
import { GetrndError, hasCode } from '../errors.js';
import { checkInteger } from '../library/options.js';
import type { Origin } from '../library/origin.js';
import {
  judgeBitBalance,
  judgeEntropy,
  judgeEntropyAgainstClaim,
  judgeHistogram,
} from './judgements.js';
import type { DiagnoseOptions, Diagnosis, DiagnosisCheck } from './result.js';
import { drawSample } from './sampling.js';

const DEFAULT_SAMPLE = { bytes: 24e6, ms: 2000 };
const SAMPLE_RANGE = [32_000, 1e9] as const;
const RAW_SAMPLE = { bytes: 64_000 };
const SWEEP_SAMPLE = { bytes: 8e6, ms: 300 };

export interface ReportingOptions extends DiagnoseOptions {
  /** For the report's pictures. These bytes are untested, so this is not public. */
  onSample?: (reply: Uint8Array) => void;
}

interface Subject extends ReportingOptions {
  origin: Origin;
  minEntropy: number;
}

type Step = (subject: Subject) => AsyncGenerator<DiagnosisCheck>;

const STEPS: Record<string, Step> = {
  'self-test': selfTest,
  'device histograms': deviceHistograms,
  'noise source 1': rawSource('noise1', 'noise source 1'),
  'noise source 2': rawSource('noise2', 'noise source 2'),
  'raw noise': rawSource('raw', 'raw noise'),
  'health tests': combinedSource,
  'profile sweep': sweep,
};

export async function diagnose(
  origin: Origin,
  minEntropy: number,
  options: ReportingOptions,
): Promise<Diagnosis> {
  if (options.bytes !== undefined) checkInteger('the sample size', options.bytes, ...SAMPLE_RANGE);
  await origin.control(() => undefined); // Throws for an origin that is not a device.
  const checks: DiagnosisCheck[] = [];
  for (const [name, step] of Object.entries(STEPS)) {
    try {
      for await (const check of step({ ...options, origin, minEntropy })) checks.push(check);
    } catch (error) {
      // One part's verdict must not hide the state of the others. A broken link ends it all.
      if (!hasCode(error, 'unsupported', 'device-status')) throw error;
      checks.push({
        name,
        status: error.code === 'unsupported' ? 'skipped' : 'fail',
        detail: error.message,
      });
    }
  }
  const worst = (['fail', 'warn'] as const).find((bad) =>
    checks.some(({ status }) => status === bad),
  );
  return { device: origin.info, emulated: origin.info.emulated, verdict: worst ?? 'pass', checks };
}

function onSwiftRng<T>(
  { origin, signal }: Subject,
  job: (driver: SwiftRngDriver) => Promise<T>,
): Promise<T> {
  const result = origin.control(({ driver }) => {
    if (driver instanceof SwiftRngDriver) return job(driver);
    throw new GetrndError(
      'unsupported',
      'a TL offers this only in its console: getrnd interactive',
    );
  });
  return abortable(result, signal);
}

async function* selfTest(subject: Subject): ReturnType<Step> {
  await onSwiftRng(subject, (driver) => driver.runDiagnostics());
  yield { name: 'self-test', status: 'pass', detail: 'the device reports no fault' };
}

async function* deviceHistograms(subject: Subject): ReturnType<Step> {
  const histograms = await onSwiftRng(subject, (driver) => driver.histograms());
  for (const [index, counts] of histograms.entries()) {
    yield { name: `noise source ${index + 1}: device histogram`, ...judgeHistogram(counts) };
  }
}

function rawSource(source: SourceName, title: string): Step {
  return async function* ({ origin, signal }) {
    const isTl = origin.info.family === 'tl';
    if (isTl !== (source === 'raw')) return;
    const claim = origin.claimOf(source);
    if (claim === undefined) throw new GetrndError('unsupported', 'raw samples need version 1.2');
    const { replies } = await drawSample(origin, source, RAW_SAMPLE, signal);
    const counts = histogramOf(replies[0]!);
    // The vendor's thresholds are for one reply of a SwiftRNG. A TL's raw noise is biased by design.
    const judgement = isTl
      ? { ...judgeEntropyAgainstClaim(counts, claim.minEntropy), histogram: [...counts] }
      : judgeHistogram(counts);
    yield { name: `${title}: sampled histogram`, ...judgement };
    yield healthOf(`${title}: health tests`, replies, source, claim.minEntropy);
  };
}

async function* combinedSource(subject: Subject): ReturnType<Step> {
  const { origin, minEntropy, bytes, signal } = subject;
  const limits = bytes === undefined ? DEFAULT_SAMPLE : { bytes };
  const { replies, bytesPerSecond } = await drawSample(origin, 'combined', limits, signal);
  for (const reply of replies) subject.onSample?.(reply);
  yield healthOf('health tests', replies, 'combined', minEntropy);

  const counts = replies.reduce(addToHistogram, new Float64Array(256));
  const balance = { name: 'bit balance', ...judgeBitBalance(counts) };
  if (origin.claimOf('combined')!.visiblyBiased) {
    // The vendor judges such a unit only after SHA-256, which says nothing of its own bytes.
    const conditioner = new Conditioner('sha256', minEntropy);
    const hashed = replies.map((reply) => conditioner.push(Buffer.from(reply)));
    yield { name: 'entropy', ...judgeEntropyAgainstClaim(counts, minEntropy) };
    yield {
      name: 'entropy after SHA-256',
      ...judgeEntropy(hashed.reduce(addToHistogram, new Float64Array(256))),
    };
    yield { ...balance, status: 'measured' };
  } else {
    yield { name: 'entropy', ...judgeEntropy(counts) };
    yield balance;
  }
  yield speed('speed', bytesPerSecond);
}

async function* sweep(subject: Subject): ReturnType<Step> {
  const { origin, signal } = subject;
  if (!subject.sweep) return;
  const { family, model, profiles } = origin.info;
  if (family === 'tl') throw new GetrndError('unsupported', "a TL's profile needs a power cycle");
  if (profiles.length === 0)
    throw new GetrndError('unsupported', `the ${model} has no power profiles`);
  const setProfile = (profile: number): Promise<void> =>
    origin.control(({ driver }) => driver.setProfile(profile));
  try {
    for (const profile of profiles) {
      await setProfile(profile);
      const { bytesPerSecond } = await drawSample(origin, 'combined', SWEEP_SAMPLE, signal);
      yield speed(`speed at profile ${profile}`, bytesPerSecond);
    }
  } finally {
    // The profile cannot be read back, so a stopped sweep too leaves the fastest.
    if (signal?.aborted) await setProfile(profiles.at(-1)!);
  }
}

function healthOf(
  name: string,
  replies: Uint8Array[],
  source: SourceName,
  minEntropy: number,
): DiagnosisCheck {
  const monitor = new HealthMonitor(minEntropy, isUnfiltered(source));
  const findings = replies
    .map((reply) => monitor.judge(reply))
    .filter((verdict) => verdict.outcome !== 'pass');
  const worst = findings.find(({ outcome }) => outcome === 'failure') ?? findings[0];
  const size = (replies.length * replies[0]!.length).toLocaleString('en');
  if (worst === undefined)
    return { name, status: 'pass', detail: `no alarm in ${size} bytes at H = ${minEntropy}` };
  return {
    name,
    status: worst.outcome === 'failure' ? 'fail' : 'warn',
    detail: `${worst.test} test: ${worst.detail}`,
  };
}

function speed(name: string, bytesPerSecond: number): DiagnosisCheck {
  const detail = `${Number(((8 * bytesPerSecond) / 1e6).toPrecision(3))} Mbit/s`;
  return { name, status: 'measured', detail, value: bytesPerSecond };
}
