import type { Candidate } from '../discovery/candidate.js';
import { findCandidates } from '../discovery/find.js';
import { candidateAt, locate, type Location } from '../discovery/locate.js';
import { titleOf, type DeviceInfo, type Emulation } from '../entropy/device-info.js';
import { GetrndError, hasCode } from '../support/errors.js';
import type { Link } from './open-unit.js';
import { DeviceSource } from '../sources/device-source.js';
import type { ReplySource } from '../sources/reply-source.js';
import { openLinkAt } from './open-link.js';
import type { Settings } from './settings.js';
import { StreamSource } from '../sources/stream-source.js';

interface Known {
  info: DeviceInfo;
  location: Location;
  candidate: Candidate | undefined;
}

/** Returns a function that opens one device: at first by the user's name for it, later by its serial number. */
export function reopener(
  selector: string | undefined,
  settings: Settings,
): () => Promise<ReplySource> {
  let known: Known | undefined;
  return async () => {
    if (known !== undefined) return openAgain(known, settings);
    const location = await locate(selector);
    const source = await openSource(location, settings).catch((error: unknown) =>
      openServiceInstead(error, location, settings),
    );
    // A service that is lost may come back as a new process, or leave the device free.
    if (source.isRemote && location.kind !== 'server') return source;
    const isLocal = location.kind !== 'emulator' && location.kind !== 'server';
    const candidates = isLocal ? await findCandidates({ anyFtdi: true }).catch(() => []) : [];
    known = { info: source.info, location, candidate: candidateAt(source.info.port, candidates) };
    return source;
  };
}

async function openSource(location: Location, settings: Settings): Promise<ReplySource> {
  if (location.kind === 'server')
    return (await import('../sources/server/server-source.js')).openServer(location.url, settings);
  const link = await openLinkAt(location, settings);
  const emulation = await emulationOf(link);
  if ('generator' in link) return new StreamSource(link, emulation, settings);
  return new DeviceSource(link, emulation);
}

async function openServiceInstead(
  refusal: unknown,
  location: Location,
  settings: Settings,
): Promise<ReplySource> {
  if (!settings.onService || !hasCode(refusal, 'busy', 'no-permission')) throw refusal;
  const source = await (await import('./open-service.js')).openServiceFor(location, settings);
  if (source === undefined) throw refusal;
  return source;
}

async function emulationOf({ emulated, transport: { kind, name } }: Link): Promise<Emulation> {
  if (!emulated) return 'false';
  const isOnUsb =
    kind !== 'emulator' &&
    candidateAt(name, await findCandidates({ anyFtdi: true }).catch(() => []));
  return isOnUsb ? 'usb' : 'true';
}

async function openAgain(known: Known, settings: Settings): Promise<ReplySource> {
  const { model, serial } = known.info;
  let problem = new GetrndError('no-device', `the ${titleOf(known.info)} is not plugged in`);
  for (const location of await placesToLook(known)) {
    try {
      const source = await openSource(location, settings);
      if (source.info.serial === serial && source.info.model === model) return source;
      await source.close();
      const message = `${source.info.port} is now another device, not ${serial || `a ${model}`}`;
      problem = new GetrndError('no-device', message);
    } catch (error) {
      if (!(error instanceof GetrndError)) throw error;
      problem = error;
    }
  }
  throw problem;
}

async function placesToLook({ info, location, candidate: was }: Known): Promise<Location[]> {
  if (location.kind === 'emulator' || location.kind === 'server') return [location];
  const candidates = await findCandidates({ anyFtdi: true });
  const isAlike = (found: Candidate): boolean =>
    (['vendorId', 'productId', 'product', 'usbSerial'] as const).every(
      (key) => found[key] === was?.[key],
    );
  if (was === undefined || location.kind === 'stream') {
    // The port's name may now belong to an unrelated adapter, which we must not write to.
    const now = candidateAt(info.port, candidates);
    return now?.identified === false && !isAlike(now) ? [] : [location];
  }
  // With no serial string to know it by, an unidentified adapter is not taken for the old one.
  return candidates
    .filter((found) => isAlike(found) && (found.identified || found.usbSerial !== undefined))
    .map((candidate) => ({ kind: info.transport === 'ftdi-usb' ? 'usb' : 'candidate', candidate }));
}
