import type { Candidate } from '../discovery/candidate.js';
import { findCandidates } from '../discovery/find.js';
import { candidateAt, locate, type Location } from '../discovery/locate.js';
import { GetrndError } from '../support/errors.js';
import { openSource, type SourceOptions } from './open-source.js';
import { titleOf, type DeviceInfo, type ReplySource } from './source.js';

interface Known {
  info: DeviceInfo;
  location: Location;
  candidate: Candidate | undefined;
}

/** Opens one device again and again: at first by the user's name for it, later by its serial number. */
export function reopener(
  selector: string | undefined,
  options: SourceOptions,
): () => Promise<ReplySource> {
  let known: Known | undefined;
  return async () => {
    if (known !== undefined) return openAgain(known, options);
    const location = await locate(selector);
    const source = await openSource(location, options);
    const isLocal = location.kind !== 'emulator' && location.kind !== 'server';
    const candidates = isLocal ? await findCandidates().catch(() => []) : [];
    known = { info: source.info, location, candidate: candidateAt(source.info.port, candidates) };
    return source;
  };
}

async function openAgain(known: Known, options: SourceOptions): Promise<ReplySource> {
  const { model, serial } = known.info;
  let problem = new GetrndError('no-device', `the ${titleOf(known.info)} is not plugged in`);
  for (const location of await placesToLook(known)) {
    try {
      const source = await openSource(location, options);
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
  const candidates = await findCandidates();
  const isAlike = (found: Candidate): boolean =>
    (['vendorId', 'productId', 'product', 'usbSerial'] as const).every(
      (key) => found[key] === was?.[key],
    );
  if (was === undefined || location.kind === 'stream') {
    // A port's name can pass to a stranger's adapter, which the user never chose.
    const now = candidateAt(info.port, candidates);
    return now?.identified === false && !isAlike(now) ? [] : [location];
  }
  // With no serial string to know it by, an unidentified adapter is not taken for the old one.
  return candidates
    .filter((found) => isAlike(found) && (found.identified || found.usbSerial !== undefined))
    .map((candidate) => ({ kind: info.transport === 'ftdi-usb' ? 'usb' : 'candidate', candidate }));
}
