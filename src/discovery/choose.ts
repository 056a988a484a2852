import { findCandidates } from './find.js';
import { canonicalPort, locate, namesEmulator, portOf } from './locate.js';
import { GetrndError, hasCode, usageError } from '../support/errors.js';
import { lockHolder } from '../transport/port-lock.js';
import { isOtherProduct, type Candidate } from './candidate.js';

/** Which USB devices may be chosen when the user names none. */
interface Reach {
  probe: boolean;
  anyMaker?: boolean | undefined;
}

interface Wanted extends Reach {
  devices: string[];
  all: boolean;
  upTo?: number | undefined;
}

/** Returns the selectors of the devices that the user means. `undefined` is the first free one. */
export async function chooseDevices(settings: Wanted): Promise<(string | undefined)[]> {
  const { devices: named, all } = settings;
  if (all && named.length > 0) throw usageError('--all cannot be used with -d');
  if (named.some(namesEmulator) && !named.every(namesEmulator)) throw emulatorMixed();
  if (named.length > 1) await refuseRepeats(named);
  if (named.length > 0) return named;
  if (!all) return [undefined];

  const candidates = await findCandidates();
  const ports = askableCandidates(candidates, settings).map(portOf);
  if (ports.length === 0) throw noDeviceError(candidates, settings);
  const isBusy = (port: string): number => Number(lockHolder(port) !== undefined);
  const freeFirst = ports.sort((a, b) => isBusy(a) - isBusy(b));
  return freeFirst.slice(0, settings.upTo);
}

export function askableCandidates(
  candidates: Candidate[],
  { probe, anyMaker }: Reach,
): Candidate[] {
  return candidates.filter((found) =>
    found.generator ? anyMaker : found.identified || (probe && !isOtherProduct(found)),
  );
}

/** Returns the choices when no device is named. Other makers' devices count only if there is no TectroLabs one. */
export function defaultChoices(candidates: Candidate[], { probe, anyMaker }: Reach): Candidate[] {
  return askableCandidates(candidates, {
    probe,
    anyMaker: anyMaker ?? askableCandidates(candidates, { probe }).length === 0,
  });
}

/** Returns the ports that may be generators, but are not written to until the user names one. */
export function unaskedPorts(candidates: Candidate[]): string[] {
  return candidates.filter((found) => !found.identified && !isOtherProduct(found)).map(portOf);
}

/** Puts the flag to try in the message, since a command that waits prints no hint. */
export function noDeviceError(candidates: Candidate[], { probe, anyMaker }: Reach): GetrndError {
  const other = anyMaker === undefined && candidates.find(({ generator }) => generator);
  if (other) {
    const message = `no TectroLabs device found, but --any-maker would take the ${other.generator!.model} on ${portOf(other)}`;
    return new GetrndError('no-device', message);
  }
  const ports = probe ? [] : unaskedPorts(candidates);
  if (ports.length === 0) {
    const hint =
      'Plug one in, or run "getrnd doctor". To try getrnd without one, add "-d emulator".';
    return new GetrndError('no-device', 'no device found', hint);
  }
  const flags = ports.map((port) => `"-d ${port}"`).join(' or ');
  const message = `no device found, but ${ports.join(' or ')} may be one: if it is yours, select it with ${flags}`;
  const hint =
    "A TL can have FTDI's stock USB strings, like any adapter, and an unidentified port is never written to unasked.";
  return new GetrndError('no-device', message, hint);
}

export function refuseToGuess(candidates: Candidate[]): void {
  if (candidates.length <= 1) return;
  const message = `this changes a device, and there are several: ${candidates.map(portOf).join(', ')}`;
  throw usageError(message, 'Choose one with -d.');
}

export function emulatorRefused(taker: string, port: string): GetrndError {
  return usageError(
    `${taker} is never fed from an emulator, and ${port} is or runs on one`,
    'The same goes for virtio-rng, whose host may give software randomness.',
  );
}

export function emulatorMixed(): GetrndError {
  return usageError('the emulator is never mixed with a real device');
}

export function namedTwice(first: string, second: string): GetrndError {
  return usageError(`"${first}" and "${second}" name the same device`);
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
