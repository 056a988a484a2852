import type { Command } from 'commander';
import { LOWEST_CLAIM } from '../entropy/claim.js';
import { GetrndError } from '../support/errors.js';
import type { Device, ListOptions, OpenOptions } from '../api/types.js';
import type { ServerCredentials } from '../sources/server/credentials.js';
import type { ReplySource } from '../sources/source.js';
import type { Reporter, Verbosity } from './terminal/reporter.js';

/** How long a job may go on using the device after a signal. */
const TIDY_UP_MS = 1000;

export interface Context {
  reporter: Reporter;
  /** Aborts on SIGINT, SIGTERM or SIGHUP. */
  signal: AbortSignal;
}

export type DefineCommand = (program: Command, context: Context) => void;

export interface GlobalFlags extends Verbosity, ServerCredentials {
  device?: string[];
  probe?: boolean;
  baud?: number;
  json?: boolean;
}

export function namedDevices(flags: GlobalFlags): string[] {
  return flags.device ?? (process.env.GETRND_DEVICE ? [process.env.GETRND_DEVICE] : []);
}

/** For a command that takes one device. */
export function deviceOptions(flags: GlobalFlags, context: Context): ListOptions {
  const [device, ...others] = namedDevices(flags);
  if (others.length > 0) throw new GetrndError('usage', 'this command takes -d only once');
  return { device, ...linkOptions(flags, context) };
}

export function linkOptions(flags: GlobalFlags, { reporter, signal }: Context): ListOptions {
  const { probe, baud, tokenFile, ca, tlsCert, tlsKey } = flags;
  return { probe, baud, tokenFile, ca, tlsCert, tlsKey, signal, onNotice: reporter.notify };
}

/** For a job that gives out no checked byte, so that a stream needs no --min-entropy. */
export async function needingNoClaim(options: OpenOptions): Promise<OpenOptions> {
  const { streamNamed } = await import('../discovery/locate.js');
  const stream = streamNamed(String(options.device));
  return stream && !stream.generator
    ? { ...options, minEntropy: options.minEntropy ?? LOWEST_CLAIM }
    : options;
}

/** Runs `job` on the open device, and closes it on every way out. */
export async function withDevice<T>(
  options: OpenOptions,
  job: (device: Device, source: ReplySource) => T | Promise<T>,
): Promise<T> {
  const { deviceOn, openPoolOfOne } = await import('../api/open-device.js');
  const pool = await openPoolOfOne(options);
  const device = deviceOn(pool);
  // Closing rejects whatever the job is still waiting for, so no job can sit out a signal.
  const close = (): void => void setTimeout(() => void device.close(), TIDY_UP_MS);
  options.signal?.addEventListener('abort', close);
  try {
    return await job(device, pool.openings[0]!.source);
  } catch (error) {
    options.signal?.throwIfAborted();
    throw error;
  } finally {
    options.signal?.removeEventListener('abort', close);
    await device.close();
  }
}

/** On a terminal, shows the bytes coming in while `job` waits for a device that may be slow. */
export async function showingStartUp<T>(
  job: Promise<T>,
  source: ReplySource,
  { reporter }: Context,
): Promise<T> {
  if (!reporter.isInteractive || source.receivedBytes === undefined) return job;
  const loading = import('./terminal/progress.js');
  const progress = loading.then((bars) =>
    bars.startWaitProgress(reporter, () => source.receivedBytes!),
  );
  return job.finally(async () => (await progress).stop());
}

/** For a command that runs until it is stopped, a signal is the normal end. */
export async function untilStopped(job: Promise<unknown>, { signal }: Context): Promise<void> {
  try {
    await job;
  } catch (error) {
    if (error !== signal.reason) throw error;
  }
}
