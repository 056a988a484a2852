import type { HttpAccess } from './access.js';
import { sendBytes } from './bytes.js';
import { listenForHttp, reply, type Routes } from './listener.js';
import { metricsOf } from './metrics.js';
import type { Limits, Log, OpenOutlet } from '../outlet.js';
import type { ServerStatus } from '../status.js';
import { noSoundDevice, type Supply } from '../supply.js';

export function openHttp(
  access: HttpAccess,
  supply: Supply,
  status: () => ServerStatus,
  limits: Limits & Log,
): Promise<OpenOutlet> {
  const routes: Routes = {
    '/v1/bytes': (response, query) => sendBytes(query, response, supply, limits),
    '/v1/status': (response) => reply(response, 200, JSON.stringify(status()), 'application/json'),
    ...monitorRoutes(status),
  };
  return listenForHttp(access, routes, limits);
}

/** Opens a listener for probes. It is not given the supply, so it can give no random byte. */
export async function openMonitor(
  access: HttpAccess,
  status: () => ServerStatus,
  limits: Limits & Log,
): Promise<OpenOutlet> {
  const listener = await listenForHttp(access, monitorRoutes(status), limits);
  return { ...listener, address: `the monitor on ${listener.address}` };
}

function monitorRoutes(status: () => ServerStatus): Routes {
  return {
    '/healthz'(response) {
      if (!status().healthy) throw noSoundDevice();
      reply(response, 200, 'ok');
    },
    async '/metrics'(response) {
      const { type, text } = await metricsOf(status());
      reply(response, 200, text.trimEnd(), type);
    },
  };
}
