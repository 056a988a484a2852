import { defaultChoices } from '../discovery/choose.js';
import { isSameSerial, portOf, type Location } from '../discovery/locate.js';
import { isUnfiltered } from '../entropy/sources.js';
import type { ReplySource } from '../sources/reply-source.js';
import { openServer } from '../sources/server/server-source.js';
import { serviceHolding, type Holding } from './running-service.js';
import type { Settings } from './settings.js';

/** Opens the service that holds the device at `location`, if it can give all that was asked for. */
export async function openServiceFor(
  location: Location,
  settings: Settings,
): Promise<ReplySource | undefined> {
  if (needsDeviceItself(settings)) return undefined;
  const service = await serviceAt(location, settings);
  if (service === undefined) return undefined;
  const { pid, url, isRightPeer, device, inUse } = service;
  // A server cannot be asked for one device's bytes alone.
  if (settings.devices.length > 0 && inUse.length > 1) return undefined;
  // Behind a hash, our own tests could not see untested or raw noise.
  if (!inUse.every(({ settings }) => settings?.healthTests && !isUnfiltered(settings.source)))
    return undefined;
  settings.onService?.(
    `Drawing from "getrnd serve" (process ${pid}) at ${url}, which holds ${device.port}.`,
  );
  return openServer(url, settings, isRightPeer);
}

/** Returns the service that holds the device at `location`, or one of those that it may mean. */
export async function serviceAt(
  location: Location,
  settings: Settings,
): Promise<Holding | undefined> {
  const serial = location.kind === 'search' ? location.serial : undefined;
  for (const port of portsAt(location, settings)) {
    const service = await serviceHolding(port, settings.signal);
    if (service && (!serial || isSameSerial(service.device.serial, serial))) return service;
  }
  return undefined;
}

function portsAt(location: Location, settings: Settings): string[] {
  if (location.kind === 'search') return defaultChoices(location.candidates, settings).map(portOf);
  if ('candidate' in location) return [portOf(location.candidate)];
  return 'path' in location ? [location.path] : [];
}

/** Says whether the user wants other bytes than those for use, or has made a choice that only a device can obey. */
function needsDeviceItself(settings: Settings): boolean {
  const { baud, minEntropy, profile, streamFormat, credentials } = settings;
  const choices = { baud, minEntropy, profile, ...streamFormat, ...credentials };
  return (
    settings.condition !== 'full-entropy' ||
    settings.mixSystem === false ||
    settings.healthTests === false ||
    settings.source !== 'combined' ||
    settings.all ||
    settings.devices.length > 1 ||
    Object.values(choices).some((choice) => choice !== undefined)
  );
}
