import { isRandomnessFailure } from '../entropy/health/failures.js';
import { sourceOf } from '../sources/reply-source.js';
import { areEnough, type Connection, type MemberStatus, type Slot } from '../core/index.js';
import type { Supply, Outlet } from './supply.js';
import type { Feed } from './kernel-feed.js';

/** The answer to `GET /v1/status`. */
export interface ServerStatus {
  healthy: boolean;
  /** True if there is no sound device, and the randomness of one has failed. */
  failed: boolean;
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

export function hasFailedDevice(devices: MemberStatus[]): boolean {
  return devices.some(({ state }) => state === 'failed');
}

export function statusOf(supply: Supply, lastFeed: Feed | null): ServerStatus {
  const { slots, suppliers, settings } = supply.pool;
  const devices = slots.map(statusOfSlot);
  return {
    // A silent pipe keeps its place, but nothing shows that its generator still works.
    healthy: areEnough(suppliers, settings.combine, (connection) => !isSilent(connection)),
    failed:
      !supply.isSound && (isRandomnessFailure(supply.pool.stopReason) || hasFailedDevice(devices)),
    emulated: devices.some(({ info }) => info?.emulated),
    uptimeSeconds: Math.round(process.uptime()),
    bytesServed: Object.values(supply.served).reduce((a, b) => a + b),
    bytesByOutlet: { ...supply.served },
    bufferedBytes: supply.bufferedBytes,
    ...supply.pool.stats,
    lastFeed,
    devices,
  };
}

function statusOfSlot({ status, connection }: Slot): MemberStatus {
  if (status.state !== 'ready' || !isSilent(connection!)) return status;
  return { ...status, problem: 'its writer is silent' };
}

function isSilent(connection: Connection): boolean {
  return sourceOf(connection).isSilent === true;
}
