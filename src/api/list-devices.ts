import { canonicalPort, namesEmulator, namesPort, streamNamed } from '../discovery/locate.js';
import { surveyDevices, surveyNamed, type ListedDevice } from '../discovery/survey.js';
import { LOWEST_CLAIM } from '../entropy/claim.js';
import { notifyProcess } from '../support/notice.js';
import { checkOptions } from '../pipeline/options.js';
import type { ListOptions } from './types.js';

/** The generators that are plugged in. A port, stream or emulator named in `device` is added at the end. */
export async function listDevices(options: ListOptions = {}): Promise<ListedDevice[]> {
  checkOptions(options);
  // Nothing is drawn, so a stream needs no claim of the user's.
  const connectOptions = {
    ...options,
    minEntropy: LOWEST_CLAIM,
    notify: options.onNotice ?? notifyProcess,
  };
  const named = options.device?.toString();
  const listed = await surveyDevices(connectOptions, named);
  if (named === undefined) return listed;
  const path =
    streamNamed(named)?.path ?? (namesEmulator(named) || namesPort(named) ? named : undefined);
  if (path === undefined || listed.some(({ port }) => canonicalPort(port) === canonicalPort(path)))
    return listed;
  return [...listed, await surveyNamed(named, connectOptions)];
}
