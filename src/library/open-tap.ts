import { abortable } from '../abortable.js';
import { candidateAt, locate, type Location } from '../devices/locate.js';
import { connectAt } from '../devices/select.js';
import { GetrndError } from '../errors.js';
import { notifyProcess, type Notify } from '../notice.js';
import { findCandidates } from '../transport/discovery/find.js';
import { rememberIfFailed, throwIfFailedBefore } from './failed-devices.js';
import { checkOptions, type InternalOptions } from './options.js';
import type { Origin } from './origin.js';
import { Session } from './session.js';
import { resolveSettings, warningsAbout } from './source-settings.js';
import { Tap } from './tap.js';

export async function openTap(options: InternalOptions): Promise<Tap> {
  checkOptions(options);
  const notify = options.onNotice ?? notifyProcess;
  options.signal?.throwIfAborted();
  const location = await locate(options.device?.toString());
  return tapOrigin(await openOrigin(location, options, notify), options, notify);
}

export async function openOrigin(
  location: Location,
  options: InternalOptions,
  notify: Notify,
): Promise<Origin> {
  if (location.kind === 'server') {
    return (await import('../remote/server-origin.js')).openServer(location.url, options, notify);
  }
  // Setting a profile changes a device, so it is no job for whichever is free.
  const onlyDevice = options.onlyDevice ?? (options.profile !== undefined && !options.asSwrng);
  const connection = await connectAt(location, { ...options, onlyDevice, notify });
  if (!connection.emulated) return new Session(connection, 'false');
  const { kind, name } = connection.transport;
  const isOnUsb = kind !== 'emulator' && candidateAt(name, await findCandidates().catch(() => []));
  return new Session(connection, isOnUsb ? 'usb' : 'true');
}

/** Takes over `origin`, and closes it on failure. */
export async function tapOrigin(
  origin: Origin,
  options: InternalOptions,
  notify: Notify,
): Promise<Tap> {
  try {
    throwIfFailedBefore(origin.info);
    if (options.forKernel && origin.emulation === 'true') {
      throw new GetrndError(
        'usage',
        `the kernel is never fed from an emulator, and ${origin.info.port} is or runs on one`,
      );
    }
    const settings = resolveSettings(origin, options);
    for (const message of warningsAbout(origin, settings)) notify({ kind: 'warning', message });
    const tap = new Tap(origin, settings, options, notify);
    tap.outlet(settings.conditioner);
    await abortable(applyProfile(origin, options), options.signal);
    return tap;
  } catch (error) {
    rememberIfFailed(origin.info, error);
    await origin.close();
    throw error;
  }
}

async function applyProfile(origin: Origin, { profile, asSwrng }: InternalOptions): Promise<void> {
  if (profile === undefined) return;
  const { family, model, profiles } = origin.info;
  if (asSwrng && (family === 'tl' || profiles.length === 0)) return;
  if (family === 'tl') {
    const message = `a download cannot set the ${model}'s profile: it applies only after a power cycle`;
    throw new GetrndError('unsupported', message, 'Use "getrnd set-profile".');
  }
  await origin.control(({ driver }) => driver.setProfile(profile));
}
