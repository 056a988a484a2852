import { formatDuration, formatSize } from '../support/sizes.js';
import type { SourceSettings } from './settings.js';

const LONG_WAIT_SECONDS = 20;

/** Warns if a source is so slow that the bytes which are `missing` for its first output take long. */
export function announceWait(
  name: string,
  bytesPerSecond: number,
  { missing, moreForKey }: { missing: number; moreForKey: number },
  { healthTests, notify }: SourceSettings,
): void {
  const toOutput = missing / bytesPerSecond;
  if (toOutput < LONG_WAIT_SECONDS || healthTests === false) return;
  const toKey = toOutput + moreForKey / bytesPerSecond;
  const message = `${name} gives ${formatSize(bytesPerSecond)}/s, so its first bytes will take about ${formatDuration(toOutput)}, and a key ${formatDuration(toKey)}`;
  notify({ kind: 'warning', message });
}
