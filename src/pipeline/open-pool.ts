import { rosterOf, type Choice } from '../discovery/roster.js';
import { notifyProcess } from '../support/notice.js';
import { checkOptions, type PoolOptions } from './options.js';
import { DevicePool, type PoolRules } from './pool.js';

/** The one way to open devices, whether one or several. */
export async function openPool(
  options: PoolOptions & Choice,
  rules: PoolRules = {},
): Promise<DevicePool> {
  checkOptions(options);
  const roster = await rosterOf(options, { ...options, notify: options.onNotice ?? notifyProcess });
  return new DevicePool(options, rules).open(rules.pick?.(roster) ?? roster);
}
