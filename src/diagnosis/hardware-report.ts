import { arch, release, type } from 'node:os';
import { assessEntropy } from '../analysis/assess-entropy.js';
import {
  toCandidate,
  usbIdentityOf,
  type Candidate,
  type UsbIdentity,
} from '../discovery/candidate.js';
import { findCandidates } from '../discovery/find.js';
import { namesEmulator, namesServer, portOf } from '../discovery/locate.js';
import { defaultChoices, noDeviceError } from '../discovery/choose.js';
import type { SourceName } from '../entropy/sources.js';
import { hasBadLink, type MemberStatus, type Pool } from '../core/index.js';
import { openPool } from '../connect/open-pool.js';
import type { Settings } from '../connect/settings.js';
import type { DeviceInfo } from '../entropy/device-info.js';
import { sourceOf, type ReplySource } from '../sources/reply-source.js';
import { GetrndError, messageOf } from '../support/errors.js';
import { isLinkFault } from '../support/link-errors.js';
import type { Notify } from '../support/notice.js';
import { searchBaud, type BaudTrial } from './baud-search.js';
import { diagnose } from './diagnose.js';
import { doctor, type DoctorReport } from './doctor/doctor.js';
import type { Diagnosis } from './result.js';
import { drawSample } from './sampling.js';

// With a TL's six sources these add up to about half a minute.
const DOWNLOAD = { bytes: 10e6, ms: 2000 };
const SAMPLE = { bytes: 500_000, ms: 2000 };
const MOST_LINES = 60;

/** A step's result, or why it has none. */
export type Outcome<T> = { result: T } | { error: string };

type CandidateReport = UsbIdentity & { port: string; identified: boolean };

export interface UnitReport {
  name: string;
  /** The notices: all of those during identification, and later only retries, alarms and warnings. */
  trace: string[];
  info: Outcome<DeviceInfo>;
  /** The other baud rates that were tried, if a port that may be a TL's was silent. */
  baudRates?: BaudTrial[];
  download?: Outcome<{ bytesPerSecond: number }> & { status: MemberStatus };
  diagnosis?: Outcome<Diagnosis>;
  entropy: {
    source: SourceName;
    claim: number;
    measured: Outcome<{ samples: number; minEntropy: number }>;
  }[];
}

export interface HardwareReport {
  system: { node: string; os: string };
  candidates: Outcome<CandidateReport[]>;
  doctor: Outcome<DoctorReport>;
  units: UnitReport[];
}

/** Gathers all that a bug report needs. It goes on past failures, changes no device, and keeps no random byte. */
export async function hardwareReport(
  settings: Settings,
  onStep: (step: string) => void,
): Promise<HardwareReport> {
  const { devices, signal } = settings;
  const found = await attempt(signal, () => findCandidates({ anyFtdi: true }));
  const candidates = 'result' in found ? found.result : [];
  // Every FTDI chip is listed, since a TL may have unknown ids. Not even --probe writes to those.
  const likely = candidates.filter((one) => toCandidate(one));
  const names = devices.length > 0 ? devices : defaultChoices(likely, settings).map(portOf);
  const report: HardwareReport = {
    system: { node: process.version, os: `${type()} ${release()} ${arch()}` },
    candidates: 'error' in found ? found : { result: candidates.map(describeCandidate) },
    doctor: await attempt(signal, () =>
      doctor({ device: devices.find((name) => !namesEmulator(name) && !namesServer(name)) }),
    ),
    units: [],
  };
  for (const name of names) {
    const { isUnanswered, ...unit } = await examineUnit(name, settings, onStep);
    if (isUnanswered) onStep(`${name}: trying other baud rates`);
    const baudRates = isUnanswered ? await searchBaud(name, settings) : [];
    report.units.push(baudRates.length > 0 ? { ...unit, baudRates } : unit);
  }
  if (names.length === 0) {
    const info = { error: describe(noDeviceError(likely, settings)) };
    report.units.push({ name: 'No device', trace: [], info, entropy: [] });
  }
  return report;
}

function describeCandidate(one: Candidate): CandidateReport {
  return { port: portOf(one), identified: one.identified, ...usbIdentityOf(one) };
}

async function examineUnit(
  name: string,
  settings: Settings,
  onStep: (step: string) => void,
): Promise<UnitReport & { isUnanswered: boolean }> {
  const { signal } = settings;
  const trace: string[] = [];
  let pool: Pool | undefined;
  let linkError: unknown;
  const notify: Notify = (notice) => {
    if ((pool === undefined || notice.kind !== 'trace') && trace.length < MOST_LINES)
      trace.push(`${notice.kind}: ${notice.message}`);
    if (notice.kind === 'emulator') settings.notify(notice);
  };
  const step = <T>(title: string, job: () => Promise<T>): Promise<Outcome<T>> =>
    attempt(signal, () => {
      // Each further step would only wait out the same silence.
      if (linkError !== undefined) throw new Error('skipped, since the link has failed');
      onStep(`${name}: ${title}`);
      return job().catch((error: unknown) => {
        if (isLinkFault(error)) linkError = error;
        throw error;
      });
    });

  try {
    const info = await step('identifying', async () => {
      pool = await openPool({ ...settings, devices: [name], condition: 'auto', notify });
      return pool.connections[0]!.source.info;
    });
    const unit: UnitReport = { name, trace, info, entropy: [] };
    if (pool === undefined) return { ...unit, isUnanswered: hasBadLink(linkError) };
    const connection = pool.connections[0]!;
    const source = sourceOf(connection);
    unit.download = {
      ...(await step('downloading', () => download(pool!, signal))),
      status: pool.statuses[0]!,
    };
    unit.diagnosis = await step('diagnosing', () => diagnose(connection, { signal }));
    for (const output of source.info.sources) {
      const measured = await step(`measuring ${output}`, () => measure(source, output, signal));
      unit.entropy.push({ source: output, claim: source.claimOf(output)!.minEntropy, measured });
    }
    // A TL that is silent on its serial port is reached over direct USB instead.
    return { ...unit, isUnanswered: source.info.transport === 'ftdi-usb' };
  } finally {
    await pool?.close();
  }
}

async function download(
  { readers }: Pool,
  signal?: AbortSignal,
): Promise<{ bytesPerSecond: number }> {
  await readers.take(Infinity, { signal }); // The start-up test is not timed.
  const startMs = performance.now();
  let bytes = 0;
  while (bytes < DOWNLOAD.bytes && performance.now() - startMs < DOWNLOAD.ms)
    bytes += (await readers.take(Infinity, { signal })).bytes.length;
  return { bytesPerSecond: Math.round((1000 * bytes) / (performance.now() - startMs)) };
}

async function measure(
  device: ReplySource,
  name: SourceName,
  signal: AbortSignal | undefined,
): Promise<{ samples: number; minEntropy: number }> {
  const replies: Uint8Array[] = [];
  await drawSample(device, name, { ...SAMPLE, signal }, (reply) => replies.push(reply));
  const bytes = Buffer.concat(replies);
  if (bytes.every((byte) => byte === bytes[0])) return { samples: bytes.length, minEntropy: 0 };
  const { samples, minEntropy } = await assessEntropy(bytes, { signal });
  return { samples, minEntropy };
}

async function attempt<T>(
  signal: AbortSignal | undefined,
  job: () => Promise<T>,
): Promise<Outcome<T>> {
  try {
    return { result: await job() };
  } catch (error) {
    signal?.throwIfAborted();
    return { error: describe(error) };
  }
}

function describe(error: unknown): string {
  const hint = error instanceof GetrndError ? error.hint : undefined;
  return hint === undefined ? messageOf(error) : `${messageOf(error)}. ${hint}`;
}
