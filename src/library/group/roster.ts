import { pause } from '../../abortable.js';
import { canonicalPort, locate, namesEmulator, portOf } from '../../devices/locate.js';
import { mayAsk, noDeviceError } from '../../devices/select.js';
import { GetrndError, hasCode } from '../../errors.js';
import type { Notify } from '../../notice.js';
import { findCandidates } from '../../transport/discovery/find.js';
import { lockHolder } from '../../transport/port-lock.js';
import type { DeviceInfo } from '../device.js';
import type { InternalGroupOptions } from './types.js';

const LOOK_AGAIN_MS = 1000;

/** The members' selectors. One `undefined` stands for the first free device. */
export async function rosterOf(
  options: InternalGroupOptions,
  notify: Notify,
  signal: AbortSignal,
): Promise<(string | undefined)[]> {
  const named = (options.devices ?? []).map(String);
  if (options.all && named.length > 0)
    throw new GetrndError('usage', '--all cannot be used with -d');
  if (named.some(namesEmulator) && !named.every(namesEmulator)) throw emulatorMixed();
  if (named.length > 1) await refuseRepeats(named);
  if (named.length > 0) return named;
  if (!options.all && options.upTo === undefined) return [undefined];

  for (let told = false; ; told = true) {
    const candidates = await findCandidates();
    const ports = mayAsk(candidates, options).map(portOf);
    // Free ones first, so that a limit is not spent on busy ones.
    const isBusy = (port: string): number => Number(lockHolder(port) !== undefined);
    if (ports.length > 0) return ports.sort((a, b) => isBusy(a) - isBusy(b)).slice(0, options.upTo);
    if (!options.wait) throw noDeviceError(candidates, options);
    if (!told) notify({ kind: 'warning', message: 'no device found; waiting for one' });
    await pause(LOOK_AGAIN_MS, signal);
    signal.throwIfAborted();
  }
}

export function emulatorMixed(): GetrndError {
  return new GetrndError('usage', 'the emulator is never mixed with a real device');
}

/** That a server runs on the emulator shows only once it has answered. */
export function mixesEmulator(open: DeviceInfo | null, opening: DeviceInfo): boolean {
  if (open === null || open.emulated === opening.emulated) return false;
  return (open.emulated ? open : opening).family === 'server';
}

export function namedTwice(first: string, second: string): GetrndError {
  return new GetrndError('usage', `"${first}" and "${second}" name the same device`);
}

async function refuseRepeats(named: string[]): Promise<void> {
  const places = await Promise.all(named.map(placeOf));
  places.forEach((place, index) => {
    const first = places.indexOf(place);
    if (first < index) throw namedTwice(named[first]!, named[index]!);
  });
}

/** One text for all the names of a device that can be matched without asking it. */
async function placeOf(selector: string): Promise<string> {
  try {
    const location = await locate(selector);
    if ('candidate' in location) return canonicalPort(portOf(location.candidate));
    return location.kind === 'port' ? canonicalPort(location.path) : selector;
  } catch (error) {
    if (hasCode(error, 'usage')) throw error;
    return selector;
  }
}
