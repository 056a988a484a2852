import { bench } from '../suites/campaign/bench.js';
import { openPool } from '../../src/connect/open-pool.js';
import { resolveSettings } from '../../src/connect/settings.js';
import { Pool } from '../../src/core/index.js';
import { openDevices } from '../../src/index.js';
import { FaultyDevice, randomStream } from '../suites/campaign/faulty-device.js';
import { FaultyServer } from '../suites/campaign/faulty-server.js';
import { inVirtualTime } from './virtual-time.js';

export const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
export const byReply = (faults: object) =>
  new Map(Object.entries(faults).map(([at, name]) => [+at, name]));
export const device = (id: number, faults = {}, more = {}) =>
  new FaultyDevice(id, { faults: byReply(faults), ...more }, randomStream(`unit ${id}`));
/** Every twin sends the same bytes. */
export const twin = (id: number) =>
  new FaultyDevice(id, { faults: new Map() }, randomStream('twins'));
export const server = (claim: number, faults = {}) =>
  new FaultyServer({ claim, faults: byReply(faults) }, randomStream('server'));
export const holds = (bytes: Buffer, giver) =>
  giver.sound.some((reply) => bytes.includes(reply.bytes.subarray(4000, 4016)));

/** Runs `job` in virtual time, on a group of scripted devices or servers. */
export function withGroup(givers, options, job) {
  bench.givers = givers;
  return inVirtualTime(async () => {
    const notices = [];
    const onNotice = ({ kind, message }) => kind !== 'trace' && notices.push(`${kind}: ${message}`);
    const devices = givers.map(({ name }) => name);
    const group = await openDevices({ devices, condition: 'none', onNotice, ...options });
    await job(group, () => notices.join('\n')).finally(group.close);
  }, 600_000);
}

/** Runs `job` in virtual time on a server's pool. `availabilities` has each that the pool has had. */
export function withServerPool(sources, more, job) {
  bench.givers = sources;
  return inVirtualTime(async () => {
    const told = [];
    const onNotice = ({ kind, message }) => kind === 'warning' && told.push(message);
    const options = {
      devices: sources.map(({ name }) => name),
      condition: 'auto',
      onNotice,
      ...more,
    };
    const settings = { ...resolveSettings(options), keepsLooking: true };
    const pool = new Pool(settings);
    const availabilities = [];
    pool.watchers.add(
      () => availabilities.at(-1) === pool.availability || availabilities.push(pool.availability),
    );
    await openPool(settings, pool);
    pool.actAsServer(100_000);
    await sleep(1000);
    await job(pool, { availabilities, told }).finally(() => pool.close());
  }, 600_000);
}
