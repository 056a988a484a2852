import { describeMargin, narrowestMargin, type Margin } from '../../entropy/health/margin.js';
import type { DeviceStats, MemberStatus, Pool } from '../../core/index.js';
import { isUnfiltered, type SourceName } from '../../entropy/sources.js';
import type { Saved } from '../../output/save.js';
import { formatDuration, formatSize, counted } from '../../support/sizes.js';
import { aboutOf, type About } from './about.js';

/** The entropy bound is shown even without --verbose if it comes this close to the claim. */
const NEAR_CLAIM_BITS = 0.5;
const COLUMNS = 80;

export interface Summary extends DeviceStats, Pick<Saved, 'bytes' | 'resumedBytes'> {
  seconds: number;
  bytesPerSecond: number;
  output: string;
  source: SourceName;
  /** Joined by `+` where the devices differ. */
  conditioner: string;
  /** The lowest claim among the devices. */
  minEntropy: number;
  /** That of the device whose entropy bound is lowest against its claim. */
  margin: Margin | null;
  healthTests: boolean;
  /** Whether the system's generator is mixed into the bytes of any device. */
  mixSystem: boolean;
  emulated: boolean;
  devices: MemberStatus[];
  about: About;
}

export function summarise(
  pool: Pool,
  { bytes, resumedBytes }: Saved,
  seconds: number,
  output: string,
): Summary {
  const devices = pool.statuses;
  const settings = devices.flatMap((member) => member.settings ?? []);
  const conditioner = [...new Set(settings.map((each) => each.conditioner))].join('+');
  return {
    bytes,
    resumedBytes,
    seconds,
    bytesPerSecond: Math.round(bytes / seconds),
    output,
    ...settings[0]!,
    conditioner,
    minEntropy: Math.min(...settings.map(({ minEntropy }) => minEntropy)),
    mixSystem: settings.some(({ mixSystem }) => mixSystem),
    margin: narrowestMargin(devices.map(({ margin }) => margin)),
    ...pool.stats,
    emulated: devices.some(({ info }) => info?.emulated),
    devices,
    about: aboutOf(
      devices.flatMap(({ info }) => info ?? []),
      { source: settings[0]!.source, conditioner },
    ),
  };
}

/** Says what was written, and ends with the outcome of the health tests. */
export function describeSummary(summary: Summary, isVerbose = false): string[] {
  const { bytes, resumedBytes, seconds, bytesPerSecond, output, source, conditioner, devices } =
    summary;
  const speed = `${formatDuration(seconds)} (${formatSize(bytesPerSecond)}/s)`;
  const describeDevice = (device: MemberStatus): string[] => {
    const { name, state, margin } = device;
    const isShown = margin && (isVerbose || margin.worst < margin.claim + NEAR_CLAIM_BITS);
    const entropy = isShown ? `Entropy: ${describeMargin(margin)}.`.split(/(?<=;) /) : [];
    if (devices.length === 1) return entropy;
    const result = `${state}, ${formatSize(device.bytes)}, ${troublesOf(device)}`;
    return [...fitted(`  ${name}:`, result), ...entropy.map((part) => `    ${part}`)];
  };
  return [
    ...fitted(`Wrote ${counted(bytes, 'byte')}`, `to ${output}`, `in ${speed}.`),
    ...(resumedBytes > 0 ? [`They follow ${counted(resumedBytes, 'byte')} already there.`] : []),
    ...(isVerbose ? [`They are from source ${source}, conditioner ${conditioner}.`] : []),
    ...(summary.mixSystem ? ["The system's generator is mixed in."] : []),
    ...devices.flatMap(describeDevice),
    `Health tests ${outcomeOf(summary)}: ${troublesOf(summary)}.`,
  ];
}

/** Joins phrases into lines, and breaks between two where a long name would overflow. */
function fitted(first: string, ...phrases: string[]): string[] {
  const lines = [first];
  for (const phrase of phrases) {
    const joined = `${lines.at(-1)} ${phrase}`;
    if (joined.length <= COLUMNS) lines[lines.length - 1] = joined;
    else lines.push(`    ${phrase}`);
  }
  return lines;
}

function outcomeOf({ healthTests, margin, source, conditioner, devices }: Summary): string {
  if (!healthTests) return 'off';
  if (margin === null) return 'not run';
  if (devices.some(({ state }) => state === 'failed')) return 'passed on the other devices';
  return isUnfiltered(source) && conditioner !== 'full-entropy'
    ? 'only watched this raw source'
    : 'passed';
}

function troublesOf({ alarms, retries }: DeviceStats): string {
  return `${counted(alarms, 'alarm')}, ${counted(retries, 'retry', 'retries')}`;
}
