import type { Profiles, Rating } from '../../devices/profiles.js';
import { PLUG_IN_AGAIN } from '../../entropy/health/failures.js';
import { GetrndError } from '../../support/errors.js';
import type { DoctorReport } from '../../diagnosis/doctor/doctor.js';
import type { UsbIdentity } from '../../discovery/candidate.js';
import type { Diagnosis, DiagnosisCheck } from '../../diagnosis/result.js';
import type { DeviceInfo } from '../../entropy/device-info.js';
import { drawHistogram } from './chart.js';
import { table } from '../terminal/print.js';

// The text that a command and the interactive menu share.

export const STATUS_LABELS = {
  pass: 'ok',
  warn: 'WARN',
  fail: 'FAIL',
  measured: '',
  skipped: 'skipped',
};

export function describeInfo(info: DeviceInfo): string[] {
  return table([
    ['Model', info.emulated ? `${info.model} (emulated)` : info.model],
    ['Version', info.version || 'unknown'],
    ['Serial', info.serial || 'none'],
    ['Family', info.family],
    ['Port', info.port],
    ['Transport', info.transport],
    ...(info.chipId === null ? [] : [['FTDIChip-ID', info.chipId]]),
    ['Sources', info.sources.join(', ')],
    ['Profiles', info.profiles.join(', ') || 'none'],
    ...(info.note === undefined ? [] : [['Note', info.note]]),
  ]);
}

export function describeRating({ kilobitsPerSecond, milliamps }: Rating): string {
  return `${kilobitsPerSecond.toLocaleString('en')} kbit/s, at most ${milliamps} mA`;
}

export function describeNewProfile(
  { needsPowerCycle, ratings }: Profiles,
  profile: number,
): string {
  const name = `Profile ${profile}${ratings ? ` (${describeRating(ratings[profile]!)})` : ''}`;
  if (!needsPowerCycle) return `${name} is in force.`;
  return `${name} is stored. It needs a power cycle: unplug the device and plug it in again.`;
}

export function describeUsb({ ids, manufacturer, product, serial }: UsbIdentity): string {
  const strings = Object.entries({ manufacturer, product, serial }).map(
    ([name, text]) => `${name} ${text === null ? 'unknown' : `"${text}"`}`,
  );
  return `USB ${ids}, ${strings.join(', ')}`;
}

export function describeFindings({ findings }: DoctorReport): string[] {
  return findings.flatMap(({ severity, message, fix }) => [
    `${severity}: ${message}`,
    ...(fix === null ? [] : [`  fix: ${fix}`]),
  ]);
}

export function describeCheck({ name, status, detail }: DiagnosisCheck): string {
  return `${STATUS_LABELS[status].padEnd(7)}  ${name}: ${detail}`;
}

export function describeDiagnosis({ device, emulated, checks, verdict }: Diagnosis): string[] {
  return [
    `${`${device.model} ${device.version}`.trim()}, serial ${device.serial || 'none'}, on ${device.port}${emulated ? ' (emulated)' : ''}`,
    '',
    ...checks.flatMap((check) => [
      describeCheck(check),
      ...(check.histogram ? drawHistogram(check.histogram) : []),
    ]),
    '',
    `Verdict: ${verdict}`,
  ];
}

export function throwIfDiagnosisFailed({ device, checks }: Diagnosis): void {
  const failed = checks
    .filter(({ status }) => status === 'fail')
    .map(({ name }) => name.split(':')[0]);
  if (failed.length === 0) return;
  const message = `${device.port} failed its diagnosis: ${[...new Set(failed)].join(', ')}`;
  const hint = checks.findLast((check) => check.hint !== undefined)?.hint;
  throw new GetrndError('health-test', message, hint ?? PLUG_IN_AGAIN);
}
