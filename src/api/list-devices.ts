import { canonicalPort, namesEmulator, namesPort } from '../discovery/locate.js';
import { surveyDevices, surveyNamed, type ListedDevice } from '../discovery/survey.js';
import { notifyProcess } from '../support/notice.js';
import { checkOptions } from '../pipeline/options.js';
import type { ListOptions } from './types.js';

/** The generators that are plugged in. A port or emulator named in `device` is added at the end. */
export async function listDevices(options: ListOptions = {}): Promise<ListedDevice[]> {
  checkOptions(options);
  const connectOptions = { ...options, notify: options.onNotice ?? notifyProcess };
  const named = options.device?.toString();
  const listed = await surveyDevices(connectOptions, named);
  if (named === undefined || !(namesEmulator(named) || namesPort(named))) return listed;
  if (listed.some(({ port }) => canonicalPort(port) === canonicalPort(named))) return listed;
  return [...listed, await surveyNamed(named, connectOptions)];
}
