import type { ReadBytes } from '../entropy/bit-reader.js';
import { drawPasswords, type PasswordPlan } from '../entropy/password.js';
import { drawSequence, type Range } from '../entropy/sequence.js';
import { systemBytes } from '../entropy/system-generator.js';
import type { Connection } from './connection.js';
import type { Delivery } from './delivery.js';
import type { Keys } from './keys.js';
import { requireTestedNoise, type NoiseSupply } from './noise-supply.js';
import { mayRelease, type Origin } from './release.js';

/** Draws numbers from a pool, with every choice and order equally likely. */
export class NumberDraws {
  constructor(private readonly pool: NoiseSupply & { keys: Keys }) {}

  async numbers(range: Range, signal?: AbortSignal): Promise<number[]> {
    const { readers, settings } = this.pool;
    // Rejection sampling needs uniform bytes, and a healthy source may still be biased, so hash them first.
    const { mixSystem = true } = settings;
    const options = { conditioner: 'full-entropy', mixSystem, signal } as const;
    return this.#draw(range, drawSequence, (count) => readers.read(count, options));
  }

  /** Draws from keys, so that a password is as strong as a key. */
  async passwords(plan: PasswordPlan, signal?: AbortSignal): Promise<string[]> {
    return this.#draw(plan, drawPasswords, (count) => this.pool.keys.make(count, { signal }));
  }

  /** Has a device do the shuffling. `shuffle` asks it for the numbers from 1 to `size`, in random order. */
  async numbersByDevice(
    { min, max, count }: Range,
    shuffle: (connection: Connection, size: number) => Promise<ArrayLike<number>>,
  ): Promise<number[]> {
    const { readers, settings, connections } = this.pool;
    requireTestedNoise(connections, 'a draw');
    // A permutation cannot be health-tested. Reading one byte first proves that the device passes its tests.
    const checked = await readers.read(1, { conditioner: 'none' });
    const connection = checked.connections[0]!;
    checked.clear();
    const numbers = await shuffle(connection, max - min + 1);
    // The system's generator shuffles the result again. The order is uniform if either shuffle is.
    const ofSystem = (length: number): Promise<Buffer> => Promise.resolve(systemBytes(length));
    const places =
      settings.mixSystem === false
        ? Array.from({ length: count }, (_, place) => place)
        : await drawSequence({ min: 0, max: max - min, count }, ofSystem);
    if (connection.record.failure) throw connection.record.failure;
    return places.map((place) => min + (numbers[place]! - 1));
  }

  /** Runs `draw` on the bytes of `read`. It starts again if a device that supplied some has failed meanwhile. */
  async #draw<Plan, Result>(
    plan: Plan,
    draw: (plan: Plan, read: ReadBytes) => Promise<Result>,
    read: (count: number) => Promise<Delivery>,
  ): Promise<Result> {
    for (;;) {
      requireTestedNoise(this.pool.connections, 'a draw');
      const origins: Origin[] = [];
      const result = await draw(plan, async (count) => {
        const delivery = await read(count);
        origins.push(...delivery.origins);
        return delivery.bytes;
      });
      requireTestedNoise(
        origins.map(({ connection }) => connection),
        'a draw',
      );
      if (origins.every((origin) => mayRelease(origin, 'gathering'))) return result;
    }
  }
}
