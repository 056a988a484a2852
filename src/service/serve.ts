import { abortable } from '../support/abortable.js';
import { namesServer } from '../discovery/locate.js';
import { Conditioner } from '../entropy/conditioners/conditioner.js';
import { GetrndError } from '../support/errors.js';
import { isRandomnessFailure } from '../pipeline/history.js';
import type { GroupOptions } from '../api/types.js';
import { openPool } from '../pipeline/open-pool.js';
import type { PoolRules } from '../pipeline/pool.js';
import { checkInteger } from '../support/checks.js';
import type { Notify } from '../support/notice.js';
import { Supply } from './supply.js';
import { speakEgd } from './egd.js';
import { openFifoOutlet } from './fifo.js';
import { resolveHttpAccess, type HttpFlags } from './http-access.js';
import { checkCanFeed, FEED_BYTES, feedKernel, forKernel, type Feed } from './kernel.js';
import type { Limits, OpenOutlet } from './outlet.js';
import { serveSocket } from './socket-server.js';
import { statusOf } from './status.js';

export interface ServeOptions extends Partial<HttpFlags>, Limits {
  egd?: string;
  fifo?: string;
  /** For the socket and the FIFO. */
  mode: number;
  /** Feed the kernel, with so many seconds between. */
  feedSeconds?: number;
  devices: GroupOptions;
  rules: PoolRules;
  signal: AbortSignal;
  notify: Notify;
  onListening: (addresses: string[]) => void | Promise<void>;
}

/** Serves until `signal` aborts, and then rejects with its reason. No fault of a device ends it. */
export async function serve(options: ServeOptions): Promise<never> {
  const { http, egd, fifo, mode, feedSeconds, notify } = options;
  checkServeOptions(options);
  const access = http === undefined ? undefined : resolveHttpAccess({ ...options, http });
  const supply = new Supply();
  const outlets: OpenOutlet[] = [];
  const stop = new AbortController();
  let lastFeed: Feed | null = null;

  const openDevices = async (): Promise<void> => {
    const rules = feedSeconds === undefined ? options.rules : forKernel(options.rules);
    await abortable(supply.attach(await openPool(options.devices, rules)), options.signal);
  };
  const openOutlets = async (): Promise<void> => {
    if (access)
      outlets.push(
        await (
          await import('./http.js')
        ).openHttp(access, supply, () => statusOf(supply, lastFeed), options, notify),
      );
    if (egd !== undefined)
      outlets.push(
        await serveSocket('EGD', { path: egd, mode }, options, (client) =>
          speakEgd(client, supply),
        ),
      );
    if (fifo !== undefined) outlets.push(await openFifoOutlet(fifo, mode, supply));
    await options.onListening([
      ...outlets.map(({ address }) => address),
      ...(feedSeconds === undefined ? [] : ['the kernel']),
    ]);
  };
  try {
    // While it waits for a device, it should already answer that it has none.
    for (const step of options.devices.wait
      ? [openOutlets, openDevices]
      : [openDevices, openOutlets])
      await step();
    const ending = supply.pool!.ended.then((error) => {
      if (!isRandomnessFailure(error)) throw error;
      notify({ kind: 'warning', message: `${error.message}; no more bytes will be served` });
      return supply.pool!.close();
    });
    const feeding =
      feedSeconds === undefined
        ? Promise.resolve()
        : feedKernel(() => drawFullEntropy(supply, stop.signal), {
            intervalSeconds: feedSeconds,
            signal: stop.signal,
            notify,
            onFeed: (feed) => (lastFeed = feed),
          });
    const forever = new Promise<never>(() => undefined);
    return await abortable(
      Promise.all([ending, feeding]).then(() => forever),
      options.signal,
    );
  } finally {
    stop.abort();
    for (const outlet of outlets) outlet.close();
    await supply.pool?.close();
  }
}

function checkServeOptions(options: ServeOptions): void {
  const { http, egd, fifo, feedSeconds, tlsCert, tlsKey, tokenFile, clientCa } = options;
  const refuse = (message: string): never => {
    throw new GetrndError('usage', message);
  };
  if ((http ?? egd ?? fifo ?? feedSeconds) === undefined)
    refuse('serve needs --http, --egd, --fifo or --feed-kernel');
  if (http === undefined && (tlsCert ?? tlsKey ?? tokenFile ?? clientCa) !== undefined)
    refuse('TLS and tokens guard only --http');
  if (options.devices.devices?.map(String).some(namesServer))
    refuse('a server draws on devices, not on another server');
  if (process.platform === 'win32' && (egd ?? fifo) !== undefined)
    refuse('Windows has no --egd or --fifo');
  if (feedSeconds !== undefined) checkCanFeed();
  checkInteger('--max-request', options.maxRequest, 1, 2 ** 40);
  checkInteger('--max-connections', options.maxConnections, 1, 100_000);
  checkInteger('--idle-timeout', options.idleSeconds, 1, 86_400);
}

/** Clients' bytes are not compressed, so the kernel's go through `full-entropy` on top. */
async function drawFullEntropy(supply: Supply, signal: AbortSignal): Promise<Uint8Array> {
  const first = await supply.read('kernel', 1, signal); // The claim is known once there is a device.
  const conditioner = new Conditioner('full-entropy', supply.minEntropy);
  conditioner.selfTest();
  let output = conditioner.push(first);
  while (output.length < FEED_BYTES)
    output = Buffer.concat([output, conditioner.push(await supply.read('kernel', 32, signal))]);
  return output;
}
