import type { MemberStatus } from '../library/group/types.js';
import type { Broker, Outlet } from './broker.js';
import type { Feed } from './kernel.js';

/** The answer to `GET /v1/status`. */
export interface ServerStatus {
  healthy: boolean;
  emulated: boolean;
  uptimeSeconds: number;
  bytesServed: number;
  bytesByOutlet: Record<Outlet, number>;
  bufferedBytes: number;
  alarms: number;
  retries: number;
  lastFeed: Feed | null;
  devices: MemberStatus[];
}

export function statusOf(broker: Broker, lastFeed: Feed | null): ServerStatus {
  const devices = broker.group?.statuses ?? [];
  return {
    healthy: broker.isSound,
    emulated: devices.some(({ info }) => info?.emulated),
    uptimeSeconds: Math.round(process.uptime()),
    bytesServed: Object.values(broker.served).reduce((a, b) => a + b),
    bytesByOutlet: { ...broker.served },
    bufferedBytes: broker.bufferedBytes,
    ...(broker.group?.stats ?? { alarms: 0, retries: 0 }),
    lastFeed,
    devices,
  };
}
