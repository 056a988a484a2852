import { setTimeout as delay } from 'node:timers/promises';
import { Opening } from '../pipeline/opening.js';
import { ReadQueue } from '../pipeline/read-queue.js';
import { Stock } from '../pipeline/stock.js';
import { hasCode } from '../support/errors.js';
import type { Supply } from './supply.js';

type Name = 'noise1' | 'noise2';

/** Changing a device's source takes a tenth of a second, so each change fetches this much. */
const BATCH_BYTES = 128_000;

/** The noise sources behind a server's device. Each has a stock of its own, apart from the random bytes. */
export class RawNoise {
  readonly #queues = new WeakMap<Opening, Partial<Record<Name, ReadQueue>>>();
  #turn: Promise<void> = Promise.resolve();

  constructor(private readonly supply: Supply) {}

  async read(name: Name, count: number, signal: AbortSignal): Promise<Buffer> {
    const openings = await this.supply.soundOpenings(signal);
    const device = openings.find(({ source }) => source.claimOf(name));
    if (device === undefined) throw new Error(`no sound device has the source ${name}`);
    const queues = this.#queues.get(device) ?? {};
    this.#queues.set(device, queues);
    const { bytes } = await (queues[name] ??= this.#open(device, name)).read(count, { signal });
    this.supply.served.pipe += count;
    return bytes;
  }

  #open(device: Opening, name: Name): ReadQueue {
    const { notify } = this.supply.pool;
    // With a history of its own, since one dead noise source does not fail the combined one.
    const history = { replies: device.history.replies };
    const noise = new Opening(device.source, { source: name }, history, { notify });
    const stock = new Stock('interleave', () => (device.endedBy ? [] : [noise]));
    let isFetching = false;
    const fetch = async (): Promise<void> => {
      const startMs = performance.now();
      stock.put(noise, await noise.read({ leastBytes: BATCH_BYTES }));
      queue.serve();
      // The other clients get the device for as long again.
      await delay(performance.now() - startMs, undefined, { ref: false });
      isFetching = false;
      supply();
    };
    const supply = (): void => {
      queue.serve();
      if (isFetching || !queue.wants(noise)) return;
      isFetching = true;
      this.#turn = this.#turn.then(fetch);
    };
    const queue = new ReadQueue(stock, supply);
    void device.ended.then((error) => noise.end(error));
    void noise.ended.then((error) => {
      queue.fail(error);
      if (device.endedBy) return;
      if (!hasCode(error, 'health-test')) return device.end(error);
      notify({ kind: 'warning', message: `${error.message}; its ${name} is served no more` });
    });
    return queue;
  }
}
