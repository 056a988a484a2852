import type { GroupOptions } from '../api/types.js';
import { namesEmulator, namesServer } from '../discovery/locate.js';
import { isRandomnessFailure } from '../pipeline/history.js';
import { openPool } from '../pipeline/open-pool.js';
import type { PoolRules } from '../pipeline/options.js';
import { DevicePool } from '../pipeline/pool.js';
import { abortable } from '../support/abortable.js';
import { checkInteger } from '../support/checks.js';
import { GetrndError } from '../support/errors.js';
import { emulatorRefused, hardwareOnly } from './hardware-only.js';
import { checkCanFeed, feedKernel, type Feed } from './kernel.js';
import type { OpenOutlet } from './outlet.js';
import { planOutlets, type OutletOptions } from './outlets.js';
import { statusOf, type ServerStatus } from './status.js';
import { BUFFER_BYTES, Supply } from './supply.js';
import { reportToSystemd } from './systemd.js';

export interface ServeOptions extends OutletOptions {
  /** Feed the kernel, with so many seconds between. */
  feedSeconds?: number;
  devices: GroupOptions;
  rules: PoolRules;
  signal: AbortSignal;
  onListening: (addresses: string[]) => void | Promise<void>;
}

/** Serves until `signal` aborts, and then rejects with its reason. No fault of a device ends it. */
export async function serve(options: ServeOptions): Promise<never> {
  const { devices, feedSeconds, notify, signal } = options;
  const pool = new DevicePool(devices);
  const supply = new Supply(pool);
  const outlets: OpenOutlet[] = [];
  const stop = new AbortController();
  let lastFeed: Feed | null = null;
  const status = (): ServerStatus => statusOf(supply, lastFeed);
  const plans = await planOutlets(options, supply, status);
  // The kernel's readers cannot be told that their bytes are not from hardware.
  const trusting =
    feedSeconds !== undefined ? 'the kernel' : options.charDevice && 'a character device';
  checkServeOptions(options, plans.length, trusting);

  const rules = { ...options.rules, keepsLooking: true };
  const whenSettled = (): Promise<void> => pool.until(() => pool.outlook !== 'starting', signal);
  // With no device left, a FIFO alone would give Node nothing to wait for.
  const keepAlive = setInterval(() => undefined, 3_600_000);
  try {
    const opened = openPool(devices, trusting ? hardwareOnly(trusting, rules) : rules, pool).then(
      () => pool.actAsServer(BUFFER_BYTES),
    );
    opened.catch(() => undefined); // Thrown where it is awaited.
    // With --wait the outlets open at once, and their first readers wait for the start-up test.
    if (!devices.wait) await opened.then(whenSettled);
    for (const open of plans) outlets.push(await open());
    await whenSettled();
    if (pool.failure) await opened;
    await options.onListening([
      ...outlets.map(({ address }) => address),
      ...(feedSeconds === undefined ? [] : ['the kernel']),
    ]);
    await reportToSystemd(status, stop.signal);
    await opened;
    const ending = pool.ended.then((error) => {
      if (!isRandomnessFailure(error)) throw error;
      notify({ kind: 'warning', message: `${error.message}; no more bytes will be served` });
      return pool.close();
    });
    const feeding =
      feedSeconds === undefined
        ? Promise.resolve()
        : feedKernel((count, order) => supply.read('kernel', count, order), {
            intervalSeconds: feedSeconds,
            signal: stop.signal,
            notify,
            onFeed: (feed) => (lastFeed = feed),
          });
    const forever = new Promise<never>(() => undefined);
    return await abortable(
      Promise.all([ending, feeding]).then(() => forever),
      signal,
    );
  } finally {
    clearInterval(keepAlive);
    stop.abort();
    for (const outlet of outlets) outlet.close();
    await pool.close();
  }
}

function checkServeOptions(
  options: ServeOptions,
  outlets: number,
  trusting: string | undefined,
): void {
  const named = options.devices.devices?.map(String) ?? [];
  if (outlets === 0 && options.feedSeconds === undefined)
    throw new GetrndError(
      'usage',
      'serve needs --http, --egd, --fifo, --pipe, --char-device or --feed-kernel',
    );
  if (named.some(namesServer))
    throw new GetrndError('usage', 'a server draws on devices, not on another server');
  if (options.feedSeconds !== undefined) checkCanFeed();
  const emulator = named.find(namesEmulator);
  if (trusting && emulator) throw emulatorRefused(trusting, emulator);
  checkInteger('--max-request', options.maxRequest, 1, 2 ** 40);
  checkInteger('--max-connections', options.maxConnections, 1, 100_000);
  checkInteger('--idle-timeout', options.idleSeconds, 1, 86_400);
}
