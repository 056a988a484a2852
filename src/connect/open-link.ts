import { hasBadLink } from '../core/index.js';
import { GetrndError, hasCode, usageError } from '../support/errors.js';
import type { Candidate } from '../discovery/candidate.js';
import { defaultChoices, noDeviceError, refuseToGuess } from '../discovery/choose.js';
import type { Transport } from '../transport/transport.js';
import { identifyDevice } from '../devices/link.js';
import { identifyStream } from '../devices/streams/link.js';
import { openUnit, openUnitOverUsb, openUnitOnPort, type Link } from './open-unit.js';
import { openGenerator, openPlainStream } from './open-generator.js';
import {
  generatorNamed,
  isSameSerial,
  LIST_HINT,
  locate,
  type Location,
} from '../discovery/locate.js';
import { openTransport } from './open-transport.js';
import type { Settings } from './settings.js';

/** Opens the device that `selector` names, or with none the first free one. */
export async function openLink(selector: string | undefined, settings: Settings): Promise<Link> {
  settings.signal?.throwIfAborted();
  return openLinkAt(await locate(selector), settings);
}

export async function openLinkAt(location: Location, settings: Settings): Promise<Link> {
  if (location.kind === 'candidate') return openUnit(location.candidate, settings);
  if (location.kind === 'port') return openUnitOnPort(location.path, settings);
  if (location.kind === 'usb') return openUnitOverUsb(location.candidate, settings);
  if (location.kind === 'stream') {
    const { generator, path } = location;
    return generator ? openGenerator(generator, path, settings) : openPlainStream(path, settings);
  }
  if (location.kind !== 'search') {
    const transport = await openTransport(location, settings);
    const generator = generatorNamed(/^emulator:(\w+)/.exec(transport.name)?.[1]);
    return generator
      ? identifyStream(transport, generator, settings)
      : identifyDevice(transport, settings);
  }
  const { candidates, serial } = location;
  return serial === undefined
    ? firstFree(candidates, settings)
    : withSerial(serial, candidates, settings);
}

/** Opens a TL's link without asking it anything, for a console that is already open. */
export async function attachToTl(
  selector: string | undefined,
  settings: Settings,
): Promise<Transport> {
  let location = await locate(selector);
  if (location.kind === 'search') {
    if (location.serial !== undefined) {
      const message = `a device in its console cannot be asked whether it is "${location.serial}"`;
      throw usageError(message, 'Name it by its number or port.');
    }
    const tls = location.candidates.filter(({ link, identified }) => link === 'ftdi' && identified);
    refuseToGuess(tls);
    if (tls[0] === undefined) throw new GetrndError('no-device', 'no TL found', LIST_HINT);
    location = { kind: 'candidate', candidate: tls[0] };
  }
  if (
    location.kind === 'stream' ||
    ('candidate' in location && location.candidate.link !== 'ftdi')
  ) {
    throw new GetrndError('unsupported', 'only a TL has a console to attach to');
  }
  return openTransport(location, settings);
}

async function firstFree(candidates: Candidate[], settings: Settings): Promise<Link> {
  if (settings.onlyDevice) refuseToGuess(defaultChoices(candidates, settings));
  const refusals: GetrndError[] = [];
  for (const candidate of defaultChoices(candidates, settings)) {
    try {
      return await openUnit(candidate, settings);
    } catch (error) {
      // A generator that opens and then fails is reported, never passed over.
      const unavailable = hasCode(error, 'busy', 'no-permission', 'no-device', 'native-module');
      const isNoGenerator = !candidate.identified && hasBadLink(error);
      if (unavailable) refusals.push(error);
      else if (!isNoGenerator) throw error;
    }
  }
  throw refusals[0] ?? noDeviceError(candidates, { ...settings, anyMaker: false });
}

async function withSerial(
  serial: string,
  candidates: Candidate[],
  settings: Settings,
): Promise<Link> {
  let unasked: GetrndError | undefined;
  for (const candidate of defaultChoices(candidates, settings)) {
    try {
      const link = await openUnit(candidate, settings);
      if (isSameSerial(link.identity.serial, serial)) return link;
      await link.transport.close();
    } catch (error) {
      if (!(error instanceof GetrndError)) throw error;
      if (candidate.identified) unasked ??= error;
    }
  }
  const message = `no device answered with the serial number "${serial}"`;
  if (unasked === undefined) throw new GetrndError('no-device', message, LIST_HINT);
  throw new GetrndError(unasked.code, `${message}; ${unasked.message}`, unasked.hint);
}
