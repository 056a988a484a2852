import { openPool } from '../connect/open-pool.js';
import { resolveSettings } from '../connect/settings.js';
import { randomSourceOn } from './random-source.js';
import type { DeviceGroup, GroupOptions } from './types.js';

/**
 * Opens one or several devices as one source, which outlives the loss of some.
 * @example
 * const group = await openDevices({ devices: ['emulator:swiftrng', 'emulator:swiftrng-z'] });
 * console.log(await group.read(16), group.members);
 * await group.close();
 */
export async function openDevices(options: GroupOptions = {}): Promise<DeviceGroup> {
  const pool = await openPool(resolveSettings(options));
  // A failed group can give no more bytes, so it closes its devices without being asked.
  void pool.ended.then(() => pool.close());
  return {
    ...randomSourceOn(pool),
    get stats() {
      return pool.stats;
    },
    get members() {
      return pool.statuses;
    },
  };
}
