import { setTimeout as delay } from 'node:timers/promises';
import { sourceOf } from '../../sources/reply-source.js';
import {
  Connection,
  HealthRecord,
  Pool,
  Slot,
  type Report,
  type Source,
} from '../../core/index.js';
import { hasCode } from '../../support/errors.js';
import type { Supply } from '../supply.js';

type Name = 'noise1' | 'noise2';

/** Changing a device's source takes a tenth of a second, so each change fetches this much. */
const BATCH_BYTES = 144_000;

/** Serves the raw noise sources of a device. Each has its own pool, so raw noise never mixes with output. */
export class RawNoise {
  readonly #pools = new WeakMap<Connection, Partial<Record<Name, Promise<Pool>>>>();
  /** Resolves when the next batch may be fetched. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly supply: Supply) {}

  async read(name: Name, count: number, signal: AbortSignal): Promise<Buffer> {
    const connections = await this.supply.soundConnections(signal);
    const device = connections.find(({ source }) => source.claimOf(name));
    if (device === undefined) throw new Error(`no sound device has the source ${name}`);
    const pools = this.#pools.get(device) ?? {};
    this.#pools.set(device, pools);
    pools[name] ??= this.#open(device, name);
    const { bytes } = await (await pools[name]).readers.read(count, { signal });
    this.supply.served.pipe += count;
    return bytes;
  }

  async #open(device: Connection, name: Name): Promise<Pool> {
    const { notify } = this.supply.pool;
    const source: Source = {
      info: device.source.info,
      emulation: device.source.emulation,
      bytesPerSecond: device.source.bytesPerSecond,
      isRemote: false,
      retries: 0,
      ended: device.ended,
      claimOf: (output) => device.source.claimOf(output),
      read: () => this.#fetch(device, name),
      close: () => Promise.resolve(),
    };
    const { minEntropy } = source.claimOf(name)!;
    const settings = {
      source: name,
      conditioner: 'none',
      minEntropy,
      healthTests: true,
      mixSystem: false,
    } as const;
    // It has a record of its own, since one dead noise source does not fail the combined one.
    const noise = new Connection(source, settings, new HealthRecord(device.record.replies), notify);
    void noise.ended.then((error) => {
      if (device.endedBy) return;
      if (!hasCode(error, 'health-test')) return device.end(error);
      notify({ kind: 'warning', message: `${error.message}; its ${name} is served no more` });
    });
    const pool = new Pool({ combine: 'interleave', wait: false, keepsLooking: false, notify() {} });
    pool.add(new Slot(name), () => Promise.resolve(noise));
    await pool.whenOpen();
    return pool;
  }

  /** Fetches a batch, and then leaves the device to the other clients for as long again. */
  async #fetch(device: Connection, name: Name): Promise<Report[]> {
    let startMs = 0;
    const batch = this.#turn.then(() => {
      startMs = performance.now();
      return sourceOf(device).read(name, undefined, BATCH_BYTES);
    });
    const rest = (): Promise<void> => delay(performance.now() - startMs, undefined, { ref: false });
    this.#turn = batch.then(rest, rest);
    const reports = await batch;
    // Three bad statuses in 100 replies fail a device, and these replies count among the 100.
    for (const { kind } of reports) if (kind === 'reply') device.record.alarms.countReply();
    return reports;
  }
}
