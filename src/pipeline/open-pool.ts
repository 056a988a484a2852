import { rosterOf, type Choice } from '../discovery/roster.js';
import { notifyProcess } from '../support/notice.js';
import { followPlugs } from './follow-plugs.js';
import { checkOptions, type PoolOptions } from './options.js';
import { DevicePool, type PoolRules } from './pool.js';

/** The one way to open devices, whether one or several. */
export async function openPool(
  options: PoolOptions & Choice,
  rules: PoolRules = {},
): Promise<DevicePool> {
  checkOptions(options);
  const { all, wait, combine, onNotice: notify = notifyProcess } = options;
  const roster = await rosterOf(options, { ...options, notify });
  const pool = await new DevicePool(options, rules).open(rules.pick?.(roster) ?? roster);
  // An xor is of a fixed set of devices.
  if (all && (wait || rules.keepsLooking) && combine !== 'xor' && !rules.pick)
    void followPlugs(pool, options, notify);
  return pool;
}
