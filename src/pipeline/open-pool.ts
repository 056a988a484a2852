import { rosterOf, type Choice } from '../discovery/roster.js';
import { abortable } from '../support/abortable.js';
import { followPlugs } from './follow-plugs.js';
import { PoolMember } from './member.js';
import { openerFor } from './opener.js';
import type { PoolOptions, PoolRules } from './options.js';
import { DevicePool } from './pool.js';

/**
 * The one way to open devices, whether one or several. It resolves when enough of them are open, and
 * on failure closes the pool. A caller that needs the pool before then brings it.
 */
export async function openPool(
  options: PoolOptions & Choice,
  rules: PoolRules = {},
  pool = new DevicePool(options),
): Promise<DevicePool> {
  const { all, wait, combine } = options;
  const opener = openerFor(pool, options, rules);
  const stopExpecting = pool.expectDevice();
  try {
    const search = { ...options, notify: pool.notify, signal: pool.stopped, onNone: stopExpecting };
    const roster = await abortable(rosterOf(options, search), options.signal);
    const members = (rules.pick?.(roster) ?? roster).map((selector) => new PoolMember(selector));
    for (const member of members) pool.add(member, opener(member));
    stopExpecting();
    await abortable(pool.whenOpen(), options.signal);
  } catch (error) {
    await pool.close();
    throw error;
  }
  // An xor is of a fixed set of devices.
  if (all && (wait || rules.keepsLooking) && combine !== 'xor' && !rules.pick)
    void followPlugs(pool, opener, options);
  return pool;
}
