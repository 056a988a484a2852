import type { Command } from 'commander';
import { GetrndError } from '../errors.js';
import type { Device, ListOptions, OpenOptions } from '../index.js';
import type { Reporter, Verbosity } from './reporter.js';

export interface Context {
  reporter: Reporter;
  /** Aborts on SIGINT, SIGTERM or SIGHUP. */
  signal: AbortSignal;
}

export type DefineCommand = (program: Command, context: Context) => void;

export interface GlobalFlags extends Verbosity {
  device?: string[];
  probe?: boolean;
  baud?: number;
  json?: boolean;
}

export function deviceOptions(flags: GlobalFlags, { reporter, signal }: Context): ListOptions {
  const [device = process.env.GETRND_DEVICE || undefined, ...others] = flags.device ?? [];
  if (others.length > 0) throw new GetrndError('usage', '-d can be given only once');
  return { device, probe: flags.probe, baud: flags.baud, signal, onNotice: reporter.notify };
}

/** Runs `job` on the open device, and closes it on every way out. */
export async function withDevice<T>(
  options: OpenOptions,
  job: (device: Device) => T | Promise<T>,
): Promise<T> {
  const { openDevice } = await import('../index.js');
  const device = await openDevice(options);
  try {
    return await job(device);
  } finally {
    await device.close();
  }
}
