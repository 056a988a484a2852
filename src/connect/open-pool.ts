import { setMaxListeners } from 'node:events';
import { LOOK_AGAIN_MS, Pool, Slot } from '../core/index.js';
import { abortable, pause } from '../support/abortable.js';
import { hasCode } from '../support/errors.js';
import { chooseDevices } from '../discovery/choose.js';
import { admitterFor } from './admit.js';
import { followPlugs } from './follow-plugs.js';
import type { Settings } from './settings.js';

/**
 * Opens one device or several, and resolves when enough of them are open. On failure it closes the
 * pool. Pass in `pool` to use it while the devices are still being opened.
 */
export async function openPool(settings: Settings, pool = new Pool(settings)): Promise<Pool> {
  const { all, keepsLooking, combine, upTo, signal } = settings;
  setMaxListeners(0, pool.stopped); // Each device and each waiting command listens.
  try {
    await abortable(addSlots(pool, settings), signal);
    await abortable(pool.whenOpen(), signal);
  } catch (error) {
    await pool.close();
    throw error;
  }
  // Under xor the set of devices is fixed, so none may join later.
  if (all && keepsLooking && combine !== 'xor' && upTo === undefined)
    void followPlugs(pool, settings);
  return pool;
}

/** Under `all` and `wait`, it looks again and again until there is a generator. */
async function addSlots(pool: Pool, settings: Settings): Promise<void> {
  const look = async (): Promise<void> => {
    const slots = (await chooseDevices(settings)).map((selector) => new Slot(selector));
    for (const slot of slots) pool.add(slot, admitterFor(pool, slot, settings));
  };
  let lastNews = '';
  for (;;) {
    pool.stopped.throwIfAborted();
    try {
      return await pool.whileExpectingDevice(look);
    } catch (error) {
      if (!settings.wait || !hasCode(error, 'no-device')) throw error;
      const advice = error.message.includes('-d') ? ' in place of --all' : '';
      const news = `${error.message}${advice}; waiting for one`;
      if (news !== lastNews) pool.notify({ kind: 'warning', message: news });
      lastNews = news;
    }
    await pause(LOOK_AGAIN_MS, pool.stopped);
  }
}
