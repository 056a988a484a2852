import { abortable } from '../support/abortable.js';
import { GeneratorSearch } from '../analysis/findings/generators/search.js';
import { addToHistogram, histogramOf } from '../analysis/histogram.js';
import { Conditioner } from '../entropy/conditioners/conditioner.js';
import type { Connection } from '../core/index.js';
import { describeMargin } from '../entropy/health/margin.js';
import { HealthMonitor } from '../entropy/health/monitor.js';
import type { SourceName } from '../entropy/sources.js';
import { GetrndError, hasCode } from '../support/errors.js';
import { checkInteger } from '../support/checks.js';
import { capabilityOf, requireLocal, sourceOf, type ReplySource } from '../sources/reply-source.js';
import { HealthTrial } from './health-trial.js';
import {
  judgeAgainstClaim,
  judgeBitBalance,
  judgeEntropy,
  judgeHistogram,
  judgeOrigin,
} from './judgements.js';
import type { DiagnoseOptions, Diagnosis, DiagnosisCheck } from './result.js';
import { drawSample } from './sampling.js';

const DEFAULT_SAMPLE = { bytes: 24e6, ms: 2000 };
const SAMPLE_RANGE = [32_000, 1e9] as const;
const RAW_SAMPLE = { bytes: 64_000 };
const SWEEP_SAMPLE = { bytes: 8e6, ms: 300 };

export interface ReportingOptions extends DiagnoseOptions {
  /** Gets the sample for the report's pictures. Its bytes are untested, so this is not public. */
  onSample?: (reply: Uint8Array) => void;
}

interface Subject extends ReportingOptions {
  connection: Connection;
  device: ReplySource;
  /** The health tests of the combined source. */
  monitor: HealthMonitor;
  /** The trials of the combined source so far, whose alarms count as the device's. */
  trials: HealthTrial[];
}

type Step = (subject: Subject) => AsyncGenerator<DiagnosisCheck> | DiagnosisCheck[];

const STEPS: Record<string, Step> = {
  'self-test': selfTest,
  'device histograms': deviceHistograms,
  'noise source 1': rawSource('noise1', 'noise source 1'),
  'noise source 2': rawSource('noise2', 'noise source 2'),
  'raw noise': rawSource('raw', 'raw noise'),
  whitening: ({ device: { info } }) =>
    info.note ? [{ name: 'behind the whitening', status: 'skipped', detail: info.note }] : [],
  'health tests': combinedSource,
  'profile sweep': sweep,
  alarms,
};

export async function diagnose(
  connection: Connection,
  options: ReportingOptions,
): Promise<Diagnosis> {
  if (options.bytes !== undefined) checkInteger('the sample size', options.bytes, ...SAMPLE_RANGE);
  const device = sourceOf(connection);
  requireLocal(device);
  // The connection may be open on another source, whose claim does not apply to the combined one.
  const { settings, health } = connection;
  const { minEntropy } = settings.source === 'combined' ? settings : device.claimOf('combined')!;
  const monitor = new HealthMonitor(minEntropy, false, health, undefined, device.mayBeNarrow);
  const subject = { ...options, connection, device, monitor, trials: [] };
  const checks: DiagnosisCheck[] = [];
  for (const [name, step] of Object.entries(STEPS)) {
    try {
      for await (const check of step(subject)) checks.push(check);
    } catch (error) {
      // Record the error and go on with the other steps. Other errors, such as a lost link, end the diagnosis.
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
  const { info } = device;
  const margin = monitor.margin ?? null;
  return { device: info, emulated: info.emulated, verdict: worst ?? 'pass', margin, checks };
}

async function* selfTest({ connection, device, signal }: Subject): AsyncGenerator<DiagnosisCheck> {
  const before = connection.alarmCount;
  await abortable(capabilityOf(device, 'runDiagnostics')(), signal);
  yield connection.alarmCount === before
    ? { name: 'self-test', status: 'pass', detail: 'the device reports no fault' }
    : { name: 'self-test', status: 'fail', detail: 'the device passed only when asked again' };
}

async function* deviceHistograms({ device, signal }: Subject): AsyncGenerator<DiagnosisCheck> {
  const histograms = await abortable(capabilityOf(device, 'histograms')(), signal);
  for (const [index, counts] of histograms.entries()) {
    yield { name: `noise source ${index + 1}: device histogram`, ...judgeHistogram(counts) };
  }
}

function rawSource(source: SourceName, title: string): Step {
  return async function* ({ device, signal }) {
    const claim = device.claimOf(source);
    const lack = device.lacks[source];
    if (lack !== undefined) throw new GetrndError('unsupported', lack);
    if (claim === undefined) return;
    const trial = new HealthTrial(new HealthMonitor(claim.minEntropy, true));
    const generators = new GeneratorSearch();
    let counts!: Float64Array;
    await drawSample(device, source, { ...RAW_SAMPLE, signal }, (reply) => {
      counts ??= histogramOf(reply);
      generators.add(reply);
      trial.take(reply);
    });
    // The vendor's thresholds are for noise that is meant to be even.
    const judgement = claim.visiblyBiased
      ? { ...judgeAgainstClaim(counts, claim.minEntropy), histogram: [...counts] }
      : judgeHistogram(counts);
    yield { name: `${title}: sampled histogram`, ...judgement };
    yield { name: `${title}: health tests`, ...trial.result };
    const origin = judgeOrigin(generators);
    if (origin.status !== 'pass') yield { name: `${title}: software generator`, ...origin };
  };
}

async function* combinedSource(subject: Subject): AsyncGenerator<DiagnosisCheck> {
  const { connection, device, monitor, bytes, signal } = subject;
  const { minEntropy } = monitor;
  const limits = { ...(bytes === undefined ? DEFAULT_SAMPLE : { bytes }), signal };
  const conditioner = connection.conditioner();
  const trial = new HealthTrial(monitor, connection.record.alarms, () => conditioner.selfTest());
  subject.trials.push(trial);
  // The vendor tests a visibly biased unit only after SHA-256, which hides its faults. We report both.
  const hash = device.claimOf('combined')!.visiblyBiased && new Conditioner('sha256', minEntropy);
  const counts = new Float64Array(256);
  const hashedCounts = new Float64Array(256);
  const generators = new GeneratorSearch();
  const bytesPerSecond = await drawSample(device, 'combined', limits, (reply) => {
    subject.onSample?.(reply);
    trial.take(reply);
    addToHistogram(counts, reply);
    generators.add(reply);
    if (hash) addToHistogram(hashedCounts, hash.push(Buffer.from(reply)));
  });
  yield { name: 'health tests', ...trial.result };
  const { margin } = monitor;
  if (margin !== undefined) {
    const detail = `${describeMargin(margin)}. The best guess is ${margin.predictor}`;
    yield { name: 'margin', status: 'measured', detail, value: margin.recent };
  }

  const balance = { name: 'bit balance', ...judgeBitBalance(counts) };
  if (hash) {
    yield { name: 'entropy', ...judgeAgainstClaim(counts, minEntropy) };
    yield { name: 'entropy after SHA-256', ...judgeEntropy(hashedCounts) };
    yield { ...balance, status: 'measured' };
  } else {
    yield { name: 'entropy', ...judgeEntropy(counts) };
    yield balance;
  }
  yield { name: 'software generator', ...judgeOrigin(generators) };
  yield speed('speed', bytesPerSecond);
}

async function* sweep(subject: Subject): AsyncGenerator<DiagnosisCheck> {
  const { connection, device, signal } = subject;
  if (!subject.sweep) return;
  const { model, profiles } = device.info;
  if (device.profiles.needsPowerCycle)
    throw new GetrndError('unsupported', `the ${model}'s profile needs a power cycle`);
  if (profiles.length === 0)
    throw new GetrndError('unsupported', `the ${model} has no power profiles`);
  const setProfile = capabilityOf(device, 'setProfile');
  try {
    for (const profile of profiles) {
      await setProfile(profile);
      const monitor = new HealthMonitor(subject.monitor.minEntropy, false, connection.health);
      const trial = new HealthTrial(monitor, connection.record.alarms);
      subject.trials.push(trial);
      const limits = { ...SWEEP_SAMPLE, signal };
      const rate = await drawSample(device, 'combined', limits, (reply) => trial.take(reply));
      yield speed(`speed at profile ${profile}`, rate);
      const { result } = trial;
      if (result.status !== 'pass') yield { name: `health tests at profile ${profile}`, ...result };
    }
  } finally {
    // The old profile cannot be read, and so not restored. End on the fastest, as a complete sweep does.
    if (signal?.aborted) await setProfile(profiles.at(-1)!);
  }
}

/** Counts the alarms of the health tests, and the bad statuses in reply to any command. */
function alarms({ connection, trials }: Subject): DiagnosisCheck[] {
  const value = trials.reduce((sum, { policy }) => sum + policy.alarmCount, connection.alarmCount);
  const detail = `${value} from the health tests and the device's status; 3 within 100 replies would fail`;
  return [{ name: 'alarms', status: value === 0 ? 'pass' : 'warn', detail, value }];
}

function speed(name: string, bytesPerSecond: number): DiagnosisCheck {
  const detail = `${Number(((8 * bytesPerSecond) / 1e6).toPrecision(3))} Mbit/s`;
  return { name, status: 'measured', detail, value: bytesPerSecond };
}
