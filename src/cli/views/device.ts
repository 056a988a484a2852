import type { Profiles, Rating } from '../../devices/profiles.js';
import type { DoctorReport } from '../../diagnosis/doctor/doctor.js';
import type { UsbIdentity } from '../../discovery/candidate.js';
import type { DeviceInfo } from '../../entropy/device-info.js';
import { table } from '../terminal/print.js';

// The text that a command and the interactive menu share.

export const EMULATED_NOTE = 'These bytes come from an emulator, not from hardware.';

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
