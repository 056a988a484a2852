import { BitReader, type ReadBytes } from '../entropy/bit-reader.js';
import { Interval } from '../entropy/interval.js';
import { drawPasswords, type PasswordPlan } from '../entropy/password.js';
import { drawSequence, type Range } from '../entropy/sequence.js';
import { systemBytes } from '../entropy/system-generator.js';
import type { Filter } from './buffer.js';
import type { Connection } from './connection.js';
import type { Delivery } from './delivery.js';
import type { Keys } from './keys.js';
import { requireTestedNoise, type NoiseSupply } from './noise-supply.js';
import { mayRelease, type Origin } from './release.js';

/** Draws numbers from a pool, with every choice and order equally likely. */
export class NumberDraws {
  /** The bits that `integer` keeps between calls. They count as buffered, and `#spare` says whose they are. */
  readonly #spareBits = new BitReader();
  #spare: Delivery | undefined;
  /** It doubles up to 4 KiB, so that an occasional caller hoards none of a slow device's bytes. */
  #refillBytes = 8;
  #isRefilling = false;

  constructor(private readonly pool: NoiseSupply & { keys: Keys; watchers: Set<() => void> }) {}

  /** Draws one integer, with no wait if the spare bits are enough. */
  integer(min: number, max: number): number | Promise<number> {
    this.#wipeSpareIfRevoked();
    const number = new Interval(min, max).draw(this.#spareBits);
    if (number !== undefined) return number;
    if (!this.#isRefilling) return this.#refill().then(() => this.integer(min, max));
    return this.numbers({ min, max, count: 1, withReplacement: true }).then(([only]) => only!);
  }

  async #refill(): Promise<void> {
    requireTestedNoise(this.pool.connections, 'a draw');
    this.#isRefilling = true;
    const spare = await this.pool.readers.take(this.#refillBytes, this.#uniformBytes());
    this.#isRefilling = false; // `take` rejects only once the pool has stopped for good.
    requireTestedNoise(spare.connections, 'a draw');
    this.#refillBytes = Math.min(2 * this.#refillBytes, 4096);
    this.#spare = spare;
    this.#spareBits.load(spare.bytes);
    this.pool.watchers.add(this.#wipeSpareIfRevoked);
  }

  readonly #wipeSpareIfRevoked = (): void => {
    if (!this.#spare?.mayRelease('buffered')) this.#spareBits.wipe();
  };

  async numbers(range: Range, signal?: AbortSignal): Promise<number[]> {
    const options = { ...this.#uniformBytes(), signal };
    return this.#draw(range, drawSequence, (count) => this.pool.readers.read(count, options));
  }

  /** Rejection sampling needs uniform bytes, and a healthy source may still be biased, so hash them first. */
  #uniformBytes(): Filter {
    return { conditioner: 'full-entropy', mixSystem: this.pool.settings.mixSystem ?? true };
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
      const suppliers = origins.map(({ connection }) => connection);
      requireTestedNoise(suppliers, 'a draw');
      if (origins.every((origin) => mayRelease(origin, 'gathering'))) return result;
    }
  }
}
