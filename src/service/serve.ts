import { emulatorRefused } from '../discovery/choose.js';
import { namesEmulator, namesServer } from '../discovery/locate.js';
import { isRandomnessFailure } from '../entropy/health/failures.js';
import { openPool } from '../connect/open-pool.js';
import type { Settings } from '../connect/settings.js';
import { Pool } from '../core/index.js';
import { abortable } from '../support/abortable.js';
import { checkInteger } from '../support/checks.js';
import { usageError } from '../support/errors.js';
import { checkRegularly } from './idle-check.js';
import { checkCanFeed, feedKernel, type Feed } from './kernel-feed.js';
import type { OpenOutlet } from './outlet.js';
import { planOutlets, type OutletOptions } from './outlets.js';
import { statusOf, type ServerStatus } from './status.js';
import { BUFFER_BYTES, Supply } from './supply.js';
import { reportToSystemd } from './systemd.js';

export interface ServeOptions extends OutletOptions {
  /** The seconds between two feeds. */
  interval: number;
  /** The most seconds between two tests of a device. A pipe that is silent for longer is not used. */
  checkInterval: number;
  settings: Settings;
  signal: AbortSignal;
  onListening: (addresses: string[]) => void | Promise<void>;
}

/** Serves until `signal` aborts, and then rejects with its reason. No fault of a device ends it. */
export async function serve(options: ServeOptions): Promise<never> {
  const { feedKernel: feeds, notify, signal } = options;
  // The kernel's readers cannot be told that their bytes are not from hardware.
  const hardwareOnlyFor = feeds ? 'the kernel' : options.charDevice && 'a character device';
  const settings = { ...options.settings, keepsLooking: true, hardwareOnlyFor };
  const pool = new Pool(settings);
  const supply = new Supply(pool);
  const outlets: OpenOutlet[] = [];
  const stop = new AbortController();
  let lastFeed: Feed | null = null;
  const status = (): ServerStatus => statusOf(supply, lastFeed);
  const plans = await planOutlets(options, supply, status);
  checkServeOptions({ ...options, settings });

  const whenSettled = (): Promise<void> =>
    pool.until(() => pool.availability !== 'starting', signal);
  // Its timer also keeps Node from exiting when a FIFO is the only outlet and no device is left.
  checkRegularly(pool, options.checkInterval, stop.signal);
  try {
    const opened = openPool(settings, pool).then(() =>
      pool.actAsServer(BUFFER_BYTES, 1000 * options.checkInterval),
    );
    opened.catch(() => undefined); // The error is thrown below, where it is awaited.
    // With --wait the outlets open at once, and their first readers wait for the start-up test.
    if (!settings.wait) await opened.then(whenSettled);
    for (const open of plans) outlets.push(await open());
    await whenSettled();
    if (pool.stopReason) await opened;
    await options.onListening([
      ...outlets.map(({ address }) => address),
      ...(feeds ? ['the kernel'] : []),
    ]);
    await reportToSystemd(status, stop.signal);
    await opened;
    const ending = pool.ended.then((error) => {
      if (!isRandomnessFailure(error)) throw error;
      notify({ kind: 'warning', message: `${error.message}; no more bytes will be served` });
      return pool.close();
    });
    const feeding =
      feeds &&
      feedKernel((length, how) => supply.keyForKernel(length, how), {
        intervalSeconds: options.interval,
        signal: stop.signal,
        notify,
        onFeed: (feed) => {
          lastFeed = feed;
        },
      });
    const forever = new Promise<never>(() => undefined);
    return (await abortable(Promise.all([forever, ending, feeding]), signal))[0];
  } finally {
    stop.abort();
    for (const outlet of outlets) outlet.close();
    await pool.close();
  }
}

function checkServeOptions(options: ServeOptions): void {
  const { devices: named, hardwareOnlyFor } = options.settings;
  if (named.some(namesServer)) throw usageError('a server draws on devices, not on another server');
  if (options.feedKernel) checkCanFeed();
  const emulator = named.find(namesEmulator);
  if (hardwareOnlyFor && emulator) throw emulatorRefused(hardwareOnlyFor, emulator);
  checkInteger('--max-request', options.maxRequest, 1, 2 ** 40);
  checkInteger('--max-connections', options.maxConnections, 1, 100_000);
  checkInteger('--idle-timeout', options.idleSeconds, 1, 86_400);
}
