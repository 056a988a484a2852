import { deviceOn } from '../../api/open-device.js';
import type { Device, GroupOptions, OpenOptions } from '../../api/types.js';
import { openPool } from '../../connect/open-pool.js';
import { resolveSettings, resolveSettingsOfOne, type Settings } from '../../connect/settings.js';
import type { Pool } from '../../core/index.js';
import { streamNamed } from '../../discovery/locate.js';
import { LOWEST_CLAIM } from '../../entropy/claim.js';
import { sourceOf, type ReplySource, type SlowSource } from '../../sources/reply-source.js';
import { usageError } from '../../support/errors.js';
import type { GlobalFlags } from '../command.js';
import type { Context } from '../context.js';
import type { PoolFlags } from '../flags/pool.js';
import type { Reporter } from '../terminal/reporter.js';

// From a command's flags to its open devices.

/** How long a job may go on using the device after a signal. */
const TIDY_UP_MS = 1000;

export function namedDevices(flags: GlobalFlags): string[] {
  return flags.device ?? (process.env.GETRND_DEVICE ? [process.env.GETRND_DEVICE] : []);
}

/** Returns the options of a command that takes one device. */
export function deviceOptions(flags: GlobalFlags, context: Context): OpenOptions {
  const [device, ...others] = namedDevices(flags);
  if (others.length > 0) throw usageError('this command takes -d only once');
  return { device, ...linkOptions(flags, context) };
}

export function linkOptions(
  flags: GlobalFlags,
  { reporter, signal }: Context,
): OpenOptions & Pick<Settings, 'showWait'> {
  const { probe, baud, minEntropy, mixSystem, tokenFile, ca, tlsCert, tlsKey } = flags;
  const showWait: Settings['showWait'] = (wait, source) => showingWait(wait, source, reporter);
  const hooks = { signal, onNotice: reporter.notify, showWait };
  const credentials = { tokenFile, ca, tlsCert, tlsKey };
  const { inputFormat, wordBits, skip } = flags as OpenOptions;
  const ofStream = { inputFormat, wordBits, skip };
  return { probe, baud, minEntropy, mixSystem, ...credentials, ...ofStream, ...hooks };
}

/** Returns the settings of a command that can draw on several devices. */
export function poolSettings(flags: PoolFlags, context: Context): Settings {
  const { asSwrng, upTo } = flags;
  // An explicit --all overrides GETRND_DEVICE.
  const devices = flags.all ? flags.device : namedDevices(flags);
  const settings = resolveSettings({
    ...(flags as GroupOptions),
    ...linkOptions(flags, context),
    devices,
    all: flags.all || (upTo !== undefined && devices?.length === 0),
  });
  if (!asSwrng) return { ...settings, upTo };
  // swrng knows only TectroLabs' units, and sets a profile by default, even on a unit that has none.
  const ofSwrng = { onlyDevice: false, isProfileOptional: true, refusesUnhashedBias: true };
  return { ...settings, ...ofSwrng, anyMaker: flags.anyMaker ?? false, upTo };
}

/** Returns the option of a command that wants bytes for use, and so can draw from a running service. */
export function orFromService({ reporter }: Context): Pick<Settings, 'onService'> {
  return { onService: (message) => reporter.say(message) };
}

/** Gives a stream the lowest claim, so that a job that draws no checked byte needs no --min-entropy. */
export function needingNoClaim(options: OpenOptions): OpenOptions {
  const stream = streamNamed(String(options.device));
  return stream && !stream.generator
    ? { ...options, minEntropy: options.minEntropy ?? LOWEST_CLAIM }
    : options;
}

/** Runs `job` on the open devices, and closes them on every way out. */
export async function withPool<T>(
  settings: Settings,
  job: (pool: Pool) => T | Promise<T>,
): Promise<T> {
  const { signal } = settings;
  const pool = await openPool(settings);
  // Closing the pool rejects whatever the job still awaits, so a job that ignores the signal stops too.
  const close = (): void => void setTimeout(() => void pool.close(), TIDY_UP_MS);
  signal?.addEventListener('abort', close);
  try {
    return await job(pool);
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', close);
    await pool.close();
  }
}

/** Runs `job` on one open device. */
export function withDevice<T>(
  options: OpenOptions,
  job: (device: Device, source: ReplySource, pool: Pool) => T | Promise<T>,
): Promise<T> {
  return withPool(resolveSettingsOfOne(options), (pool) =>
    job(deviceOn(pool), sourceOf(pool.connections[0]!), pool),
  );
}

/** Returns a source of the pool that may keep its first reader waiting. */
export function slowSourceOf(pool: Pool): ReplySource | undefined {
  const sources = pool.connections.map(({ source }) => source as ReplySource);
  return sources.find(({ receivedBytes }) => receivedBytes !== undefined);
}

/** On a terminal, shows the bytes coming in while `job` waits for a device that may be slow. */
export function showingStartUp<T>(job: Promise<T>, pool: Pool, { reporter }: Context): Promise<T> {
  return showingWait(job, slowSourceOf(pool), reporter);
}

async function showingWait<T>(
  job: Promise<T>,
  source: SlowSource | undefined,
  reporter: Reporter,
): Promise<T> {
  if (!reporter.isInteractive || source === undefined) return job;
  const bars = import('../terminal/progress.js');
  const progress = bars.then(({ startWaitProgress }) => startWaitProgress(reporter, source));
  return job.finally(async () => (await progress).stop());
}

/** Awaits the job of a command for which a signal is the normal end. */
export async function untilStopped(job: Promise<unknown>, { signal }: Context): Promise<void> {
  try {
    await job;
  } catch (error) {
    if (error !== signal.reason) throw error;
  }
}
