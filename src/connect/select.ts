import { GetrndError, hasCode } from '../support/errors.js';
import { isOtherProduct, type Candidate } from '../discovery/candidate.js';
import type { Transport } from '../transport/transport.js';
import { connect } from '../devices/link.js';
import { connectStream } from '../devices/streams/link.js';
import { connectCandidate, connectDirectly, connectPort, type Link } from './connect-candidate.js';
import { connectGenerator, connectPlainStream } from './connect-stream.js';
import {
  generatorNamed,
  isSameSerial,
  LIST_HINT,
  locate,
  openLocation,
  portOf,
  type Location,
} from '../discovery/locate.js';
import type { Settings } from './settings.js';

/** Opens the device that `selector` names, or with none the first free one. */
export async function selectDevice(
  selector: string | undefined,
  settings: Settings,
): Promise<Link> {
  settings.signal?.throwIfAborted();
  return connectAt(await locate(selector), settings);
}

export async function connectAt(location: Location, settings: Settings): Promise<Link> {
  if (location.kind === 'candidate') return connectCandidate(location.candidate, settings);
  if (location.kind === 'port') return connectPort(location.path, settings);
  if (location.kind === 'usb') return connectDirectly(location.candidate, settings);
  if (location.kind === 'stream') {
    const { generator, path } = location;
    return generator
      ? connectGenerator(generator, path, settings)
      : connectPlainStream(path, settings);
  }
  if (location.kind !== 'search') {
    const transport = await openLocation(location, settings);
    const generator = generatorNamed(/^emulator:(\w+)/.exec(transport.name)?.[1]);
    return generator ? connectStream(transport, generator, settings) : connect(transport, settings);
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
      throw new GetrndError('usage', message, 'Name it by its number or port.');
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
  return openLocation(location, settings);
}

type Reach = Pick<Settings, 'probe' | 'anyMaker'>;

export function mayAsk(candidates: Candidate[], { probe, anyMaker }: Reach): Candidate[] {
  return candidates.filter(({ identified, generator }) =>
    generator ? anyMaker : identified || probe,
  );
}

/** Returns the choices when no device is named. Other makers' count only if none is TectroLabs'. */
export function defaultChoices(candidates: Candidate[], { probe, anyMaker }: Reach): Candidate[] {
  return mayAsk(candidates, {
    probe,
    anyMaker: anyMaker ?? mayAsk(candidates, { probe }).length === 0,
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

function refuseToGuess(candidates: Candidate[]): void {
  if (candidates.length <= 1) return;
  const message = `this changes a device, and there are several: ${candidates.map(portOf).join(', ')}`;
  throw new GetrndError('usage', message, 'Choose one with -d.');
}

async function firstFree(candidates: Candidate[], settings: Settings): Promise<Link> {
  if (settings.onlyDevice) refuseToGuess(defaultChoices(candidates, settings));
  const refusals: GetrndError[] = [];
  for (const candidate of defaultChoices(candidates, settings)) {
    try {
      return await connectCandidate(candidate, settings);
    } catch (error) {
      // A generator that opens and then fails is reported, never passed over.
      const unavailable = hasCode(error, 'busy', 'no-permission', 'no-device', 'native-module');
      const stranger = !candidate.identified && hasCode(error, 'link-silent', 'link-garbled');
      if (unavailable) refusals.push(error);
      else if (!stranger) throw error;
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
      const link = await connectCandidate(candidate, settings);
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
