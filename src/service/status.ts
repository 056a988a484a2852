import { isRandomnessFailure } from '../entropy/health/failures.js';
import type { MemberStatus, Pool } from '../core/index.js';
import { claimOnOutput, type Supply, type Outlet } from './supply.js';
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
  /** About how fast the devices in use give bytes, after their conditioners. */
  bytesPerSecond: number;
  /** The claim on those bytes, in bits a byte. */
  minEntropy: number;
  alarms: number;
  retries: number;
  lastFeed: Feed | null;
  devices: MemberStatus[];
}

export function hasFailedDevice(devices: MemberStatus[]): boolean {
  return devices.some(({ state }) => state === 'failed');
}

export function statusOf(supply: Supply, lastFeed: Feed | null): ServerStatus {
  const devices = supply.pool.statuses;
  return {
    healthy: supply.isSound,
    failed:
      !supply.isSound && (isRandomnessFailure(supply.pool.stopReason) || hasFailedDevice(devices)),
    emulated: devices.some(({ info }) => info?.emulated),
    uptimeSeconds: Math.round(process.uptime()),
    bytesServed: Object.values(supply.served).reduce((a, b) => a + b),
    bytesByOutlet: { ...supply.served },
    bufferedBytes: supply.bufferedBytes,
    bytesPerSecond: outputRateOf(supply.pool),
    minEntropy: claimOnOutput(supply.pool.connections),
    ...supply.pool.stats,
    lastFeed,
    devices,
  };
}

function outputRateOf({ suppliers, settings }: Pool): number {
  // A conditioner gives whole blocks, and a slow device fills less than one in a second.
  const rates = suppliers.map(
    (connection) =>
      connection.conditioner().outputFor(Math.round(1000 * connection.source.bytesPerSecond)) /
      1000,
  );
  if (settings.combine === 'xor' && rates.length > 0) return Math.min(...rates);
  return rates.reduce((sum, rate) => sum + rate, 0);
}
