import { GetrndError } from '../../errors.js';
import { notifyProcess } from '../../notice.js';
import { checkOptions } from '../options.js';
import { readingFrom } from '../reading.js';
import { COMBINERS } from './combine.js';
import { Group } from './group.js';
import { rosterOf } from './roster.js';
import type { DeviceGroup, GroupOptions, InternalGroupOptions } from './types.js';

/** Opens one or several devices as one source, which outlives the loss of some. */
export async function openDevices(options: GroupOptions = {}): Promise<DeviceGroup> {
  const group = await openGroup(options);
  return {
    get members() {
      return group.statuses;
    },
    get stats() {
      return group.stats;
    },
    ...readingFrom(group.dispenser),
    close: () => group.close(),
  };
}

export async function openGroup(options: InternalGroupOptions): Promise<Group> {
  checkOptions(options);
  if (!Object.hasOwn(COMBINERS, options.combine ?? 'interleave')) {
    throw new GetrndError(
      'usage',
      `devices combine by interleave or xor, not "${options.combine}"`,
    );
  }
  const { signal = new AbortController().signal, onNotice: notify = notifyProcess } = options;
  signal.throwIfAborted();
  const group = new Group(await rosterOf(options, notify, signal), options, notify);
  try {
    await group.open(signal);
    return group;
  } catch (error) {
    await group.close();
    throw error;
  }
}
