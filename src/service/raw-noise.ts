import { setTimeout as delay } from 'node:timers/promises';
import { CheckedSource } from '../pipeline/checked-source.js';
import type { PoolMember } from '../pipeline/member.js';
import { ReadQueue } from '../pipeline/read-queue.js';
import { hasCode, messageOf } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import type { Supply } from './supply.js';

type Name = 'noise1' | 'noise2';

/** Changing a device's source takes a tenth of a second, so each change fetches this many replies. */
const BATCH = 8;

/** The noise sources behind a server's device, each in a queue of its own, apart from the random bytes. */
export class RawNoise {
  /** By the opening of the device, so that nothing outlives an unplug. */
  readonly #queues = new WeakMap<CheckedSource, Partial<Record<Name, ReadQueue>>>();
  #turn: Promise<void> = Promise.resolve();

  constructor(
    private readonly supply: Supply,
    private readonly notify: Notify,
  ) {}

  async read(name: Name, count: number): Promise<Buffer> {
    const member = this.supply.pool?.members.find(
      ({ state, checked }) => state === 'ready' && checked!.source.claimOf(name),
    );
    if (member === undefined) throw new Error(`no sound device has the source ${name}`);
    const queues = this.#queues.get(member.checked!) ?? {};
    this.#queues.set(member.checked!, queues);
    const bytes = await (queues[name] ??= this.#open(member, name)).read(count);
    this.supply.served.pipe += count;
    return bytes;
  }

  #open(member: PoolMember, name: Name): ReadQueue {
    const checked = new CheckedSource(member.checked!.source, { source: name }, this.notify);
    let isFetching = false;
    const fetch = async (): Promise<void> => {
      const startMs = performance.now();
      const replies = await Promise.all(Array.from({ length: BATCH }, () => checked.nextReply()));
      for (const reply of replies) queue.put(reply);
      // The other clients get the device for as long again.
      await delay(performance.now() - startMs, undefined, { ref: false });
      isFetching = false;
      demand();
    };
    const fail = (error: Error): void => {
      queue.fail(error);
      if (hasCode(error, 'device-status')) member.lose(error);
      if (hasCode(error, 'health-test'))
        this.notify({
          kind: 'warning',
          message: `${messageOf(error)}; its ${name} is served no more`,
        });
    };
    const demand = (): void => {
      if (isFetching || !queue.wantsMore) return;
      isFetching = true;
      this.#turn = this.#turn.then(fetch).catch(fail);
    };
    const queue = new ReadQueue(demand);
    return queue;
  }
}
