import { isLoopback } from '../sources/server/credentials.js';
import { usageError } from '../support/errors.js';
import { charDevicePath, openCharDevice } from './char-device/char-device.js';
import { speakEgd } from './sockets/egd.js';
import { openFifoOutlet } from './fifo.js';
import { resolveHttpAccess, resolveMonitorAccess, type HttpFlags } from './http/access.js';
import { parseAddress, type Limits, type Log, type OpenOutlet } from './outlet.js';
import { RawNoise } from './sockets/raw-noise.js';
import { serveSocket, type Place } from './sockets/socket-server.js';
import type { ServerStatus } from './status.js';
import type { Supply } from './supply.js';
import { pipePath, speakVendorPipe } from './sockets/vendor-pipe.js';

export interface OutletOptions extends Partial<HttpFlags>, Limits, Log {
  monitor?: string;
  egd?: string;
  fifo?: string;
  pipe?: string | true;
  charDevice?: string[];
  feedKernel?: boolean;
  /** The mode of each outlet that has a name in the file system. */
  mode: number;
}

/** Checks the flags before any device is opened. Returns a function for each listener, which opens it. */
export async function planOutlets(
  options: OutletOptions,
  supply: Supply,
  status: () => ServerStatus,
): Promise<(() => Promise<OpenOutlet>)[]> {
  const { http, egd, fifo, pipe, charDevice = [], mode, notify } = options;
  const plans: (() => Promise<OpenOutlet>)[] = [];
  const unixPath = (flag: string, path: string): string => {
    if (process.platform === 'win32')
      throw usageError('Windows has no --fifo, and --egd only as tcp://HOST:PORT');
    const address = path.replace(/^tcp:\/*/i, '');
    if (parseAddress(address) !== undefined) {
      const host = address.includes(':') ? '' : '127.0.0.1:';
      const cure = flag === '--egd' ? `; for TCP, write tcp://${host}${address}` : '';
      const message = `${flag} ${path} looks like an address, but makes a file of that name${cure}`;
      notify({ kind: 'warning', message });
    }
    return path;
  };

  if (http !== undefined) {
    const access = await resolveHttpAccess({ ...options, http });
    plans.push(async () =>
      (await import('./http/routes.js')).openHttp(access, supply, status, options),
    );
  } else if (
    (options.tlsCert ?? options.tlsKey ?? options.tokenFile ?? options.clientCa) !== undefined
  ) {
    throw usageError('TLS and tokens guard only --http');
  }
  if (egd !== undefined) {
    const place = /^tcp:\/\//i.test(egd)
      ? loopbackPlace(egd)
      : { path: unixPath('--egd', egd), mode };
    plans.push(() => serveSocket('EGD', place, options, (client) => speakEgd(client, supply)));
  }
  if (fifo !== undefined) {
    const path = unixPath('--fifo', fifo);
    plans.push(() => openFifoOutlet(path, mode, supply, notify));
  }
  if (pipe !== undefined) {
    const path = process.platform === 'win32' ? pipePath(pipe) : unixPath('--pipe', pipePath(pipe));
    const raw = new RawNoise(supply);
    plans.push(() =>
      serveSocket("the vendor's protocol", { path, mode }, options, (client) =>
        speakVendorPipe(client, supply, raw),
      ),
    );
  }
  for (const path of charDevice.map(charDevicePath))
    plans.push(() => openCharDevice(path, supply, options));
  if (plans.length === 0 && !options.feedKernel)
    throw usageError('serve needs --http, --egd, --fifo, --pipe, --char-device or --feed-kernel');
  if (options.monitor !== undefined) {
    const access = resolveMonitorAccess(options.monitor);
    plans.push(async () => (await import('./http/routes.js')).openMonitor(access, status, options));
  }
  return plans;
}

function loopbackPlace(url: string): Place {
  const address = parseAddress(url.slice('tcp://'.length));
  if (address === undefined)
    throw usageError(`--egd takes a path or tcp://HOST:PORT, not "${url}"`);
  if (isLoopback(address.host)) return address;
  throw usageError(
    `${address.host} is not loopback, and EGD has no authentication`,
    'Use --http with TLS for other hosts.',
  );
}
