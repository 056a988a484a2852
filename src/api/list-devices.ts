import { canonicalPort, namesEmulator, namesPort, streamNamed } from '../discovery/locate.js';
import { surveyDevices, surveyNamed, type ListedDevice } from './listing.js';
import { LOWEST_CLAIM } from '../entropy/claim.js';
import { resolveSettingsOfOne } from '../connect/settings.js';
import type { ListOptions } from './types.js';

/**
 * Lists the generators that are plugged in. A port, stream or emulator named in `device` is added at the end.
 * @example for (const { port, model, state } of await listDevices()) console.log(port, model, state);
 */
export async function listDevices(options: ListOptions = {}): Promise<ListedDevice[]> {
  // Listing reads no noise, so a stream needs no `minEntropy` from the user.
  const settings = { ...resolveSettingsOfOne(options), minEntropy: LOWEST_CLAIM };
  const [named] = settings.devices;
  const listed = await surveyDevices(settings, named);
  if (named === undefined) return listed;
  const path =
    streamNamed(named)?.path ?? (namesEmulator(named) || namesPort(named) ? named : undefined);
  if (path === undefined || listed.some(({ port }) => canonicalPort(port) === canonicalPort(path)))
    return listed;
  return [...listed, await surveyNamed(named, settings)];
}
