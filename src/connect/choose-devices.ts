import { findCandidates } from '../discovery/find.js';
import { canonicalPort, locate, namesEmulator, portOf } from '../discovery/locate.js';
import { GetrndError, hasCode } from '../support/errors.js';
import { lockHolder } from '../transport/port-lock.js';
import { mayAsk, noDeviceError } from './select.js';
import type { Settings } from './settings.js';

/** Returns the selectors of the devices that the user means. `undefined` is the first free one. */
export async function chooseDevices(settings: Settings): Promise<(string | undefined)[]> {
  const { devices: named, all } = settings;
  if (all && named.length > 0) throw new GetrndError('usage', '--all cannot be used with -d');
  if (named.some(namesEmulator) && !named.every(namesEmulator)) throw emulatorMixed();
  if (named.length > 1) await refuseRepeats(named);
  if (named.length > 0) return named;
  if (!all) return [undefined];

  const candidates = await findCandidates();
  const ports = mayAsk(candidates, settings).map(portOf);
  if (ports.length === 0) throw noDeviceError(candidates, settings);
  const isBusy = (port: string): number => Number(lockHolder(port) !== undefined);
  const freeFirst = ports.sort((a, b) => isBusy(a) - isBusy(b));
  return freeFirst.slice(0, settings.upTo);
}

export function emulatorRefused(taker: string, port: string): GetrndError {
  return new GetrndError(
    'usage',
    `${taker} is never fed from an emulator, and ${port} is or runs on one`,
    'The same goes for virtio-rng, whose host may give software randomness.',
  );
}

export function emulatorMixed(): GetrndError {
  return new GetrndError('usage', 'the emulator is never mixed with a real device');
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

/** Returns the same text for all names of one device, as far as that is known without asking it. */
async function placeOf(selector: string): Promise<string> {
  try {
    const location = await locate(selector);
    if ('candidate' in location) return canonicalPort(portOf(location.candidate));
    return 'path' in location ? canonicalPort(location.path) : selector;
  } catch (error) {
    if (hasCode(error, 'usage')) throw error;
    return selector;
  }
}
