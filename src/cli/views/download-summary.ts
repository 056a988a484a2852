import { describeMargin, narrowestMargin, type Margin } from '../../entropy/health/margin.js';
import type { DeviceStats, MemberStatus, Pool } from '../../core/index.js';
import type { Saved } from '../../output/save.js';
import { formatDuration, formatSize, grouped } from '../../support/sizes.js';

export interface Summary extends DeviceStats, Pick<Saved, 'bytes' | 'resumedBytes'> {
  seconds: number;
  bytesPerSecond: number;
  output: string;
  source: string;
  /** Joined by `+` where the devices differ. */
  conditioner: string;
  /** The lowest claim among the devices. */
  minEntropy: number;
  /** The narrowest among the devices. */
  margin: Margin | null;
  healthTests: boolean;
  emulated: boolean;
  devices: MemberStatus[];
}

export function summarise(
  pool: Pool,
  { bytes, resumedBytes }: Saved,
  seconds: number,
  output: string,
): Summary {
  const devices = pool.statuses;
  const settings = devices.flatMap((member) => member.settings ?? []);
  return {
    bytes,
    resumedBytes,
    seconds,
    bytesPerSecond: Math.round(bytes / seconds),
    output,
    ...settings[0]!,
    conditioner: [...new Set(settings.map(({ conditioner }) => conditioner))].join('+'),
    minEntropy: Math.min(...settings.map(({ minEntropy }) => minEntropy)),
    margin: narrowestMargin(devices.map(({ margin }) => margin)),
    ...pool.stats,
    emulated: devices.some(({ info }) => info?.emulated),
    devices,
  };
}

export function describeSummary(summary: Summary): string[] {
  const { bytes, resumedBytes, seconds, bytesPerSecond, output, source, conditioner, devices } =
    summary;
  const count = (number: number, one: string, many = `${one}s`): string =>
    `${grouped(number)} ${number === 1 ? one : many}`;
  const troubles = ({ alarms, retries }: DeviceStats): string =>
    `${summary.healthTests ? count(alarms, 'alarm') : 'health tests off'}, ${count(retries, 'retry', 'retries')}`;
  const resumed = resumedBytes > 0 ? `, after ${count(resumedBytes, 'byte')} already there,` : '';
  const entropy = ({ margin }: MemberStatus, indent = ''): string[] =>
    margin ? [`${indent}Entropy: ${describeMargin(margin)}`] : [];
  const total =
    `${count(bytes, 'byte')} to ${output}${resumed} in ${formatDuration(seconds)} (${formatSize(bytesPerSecond)}/s); ` +
    `source ${source}, conditioner ${conditioner}, ${troubles(summary)}`;
  if (devices.length === 1) return [...entropy(devices[0]!), total];
  return [
    total,
    ...devices.flatMap((member) => [
      `  ${member.name}: ${member.state}, ${formatSize(member.bytes)}, ${troubles(member)}`,
      ...entropy(member, '    '),
    ]),
  ];
}
