import { pause } from '../support/abortable.js';
import { GetrndError, hasCode } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { lockHolder } from '../transport/port-lock.js';
import { findCandidates } from './find.js';
import { canonicalPort, locate, namesEmulator, portOf } from './locate.js';
import { mayAsk, noDeviceError, type Reach } from './select.js';

export const LOOK_AGAIN_MS = 1000;

export interface Choice {
  /** Each named as one device is. With neither this nor `all`, the first free device. */
  devices?: (string | number)[];
  /** Every TectroLabs generator, and with `anyMaker` the other USB ones. With `wait` and `interleave`, also those that are plugged in later. */
  all?: boolean;
}

interface Search extends Reach {
  wait?: boolean;
  signal?: AbortSignal;
  notify: Notify;
  /** Is called when a look has found no generator, and the search goes on. */
  onNone?: () => void;
}

/** The selectors of the devices that the user means. One `undefined` is the first free device. */
export async function rosterOf(
  { devices = [], all }: Choice,
  search: Search,
): Promise<(string | undefined)[]> {
  const named = devices.map(String);
  if (all && named.length > 0) throw new GetrndError('usage', '--all cannot be used with -d');
  if (named.some(namesEmulator) && !named.every(namesEmulator)) throw emulatorMixed();
  if (named.length > 1) await refuseRepeats(named);
  if (named.length > 0) return named;
  return all ? allGenerators(search) : [undefined];
}

/** Free ones first, so that a caller who takes only some gets those. */
async function allGenerators(search: Search): Promise<string[]> {
  const { wait, notify, signal = new AbortController().signal } = search;
  for (let told = ''; ;) {
    const candidates = await findCandidates();
    const ports = mayAsk(candidates, search).map(portOf);
    const isBusy = (port: string): number => Number(lockHolder(port) !== undefined);
    if (ports.length > 0) return ports.sort((a, b) => isBusy(a) - isBusy(b));
    const error = noDeviceError(candidates, search);
    if (!wait) throw error;
    search.onNone?.();
    const news = `${error.message}${error.message.includes('-d') ? ' in place of --all' : ''}; waiting for one`;
    if (news !== told) notify({ kind: 'warning', message: (told = news) });
    await pause(LOOK_AGAIN_MS, signal);
    signal.throwIfAborted();
  }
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

/** One text for all the names of a device that can be matched without asking it. */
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
