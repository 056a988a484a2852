import { abortable } from '../abortable.js';
import { namesServer } from '../devices/locate.js';
import { Conditioner } from '../entropy/conditioners/conditioner.js';
import { GetrndError } from '../errors.js';
import { isRandomnessFailure } from '../library/failed-devices.js';
import { openGroup } from '../library/group/open-devices.js';
import type { InternalGroupOptions } from '../library/group/types.js';
import { checkInteger } from '../library/options.js';
import type { Notify } from '../notice.js';
import { Broker } from './broker.js';
import { openEgd } from './egd.js';
import { openFifoOutlet } from './fifo.js';
import { resolveHttpAccess, type HttpFlags } from './http-access.js';
import { checkCanFeed, FEED_BYTES, feedKernel, type Feed } from './kernel.js';
import type { Limits, OpenOutlet } from './outlet.js';
import { statusOf } from './status.js';

export interface ServeOptions extends Partial<HttpFlags>, Limits {
  egd?: string;
  fifo?: string;
  /** For the socket and the FIFO. */
  mode: number;
  /** Feed the kernel, with so many seconds between. */
  feedSeconds?: number;
  devices: InternalGroupOptions;
  signal: AbortSignal;
  notify: Notify;
  onListening: (addresses: string[]) => void | Promise<void>;
}

/** Serves until `signal` aborts, and then rejects with its reason. No fault of a device ends it. */
export async function serve(options: ServeOptions): Promise<never> {
  const { http, egd, fifo, mode, feedSeconds, notify } = options;
  checkServeOptions(options);
  const access = http === undefined ? undefined : resolveHttpAccess({ ...options, http });
  const broker = new Broker();
  const outlets: OpenOutlet[] = [];
  const stop = new AbortController();
  let lastFeed: Feed | null = null;

  const openDevices = async (): Promise<void> => {
    const group = await openGroup({
      ...options.devices,
      stayUp: true,
      forKernel: feedSeconds !== undefined,
    });
    await abortable(broker.attach(group), options.signal);
  };
  const openOutlets = async (): Promise<void> => {
    if (access)
      outlets.push(
        await (
          await import('./http.js')
        ).openHttp(access, broker, () => statusOf(broker, lastFeed), options),
      );
    if (egd !== undefined) outlets.push(await openEgd(egd, mode, broker, options));
    if (fifo !== undefined) outlets.push(await openFifoOutlet(fifo, mode, broker));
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
    const ending = broker.group!.ended.then((error) => {
      if (!isRandomnessFailure(error)) throw error;
      notify({ kind: 'warning', message: `${error.message}; no more bytes will be served` });
    });
    const feeding =
      feedSeconds === undefined
        ? Promise.resolve()
        : feedKernel(() => drawFullEntropy(broker, stop.signal), {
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
    await broker.group?.close();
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
async function drawFullEntropy(broker: Broker, signal: AbortSignal): Promise<Uint8Array> {
  const first = await broker.read('kernel', 1, signal); // The claim is known once there is a device.
  const conditioner = new Conditioner('full-entropy', broker.minEntropy);
  conditioner.selfTest();
  let output = conditioner.push(first);
  while (output.length < FEED_BYTES)
    output = Buffer.concat([output, conditioner.push(await broker.read('kernel', 32, signal))]);
  return output;
}
