import {
  checkSeedBits,
  deriveSeed,
  MAX_SEED_BITS,
  seedSamples,
  seedSelfTest,
} from '../entropy/seed.js';
import { drawSequence, resolveRange } from '../entropy/sequence.js';
import { isUnfiltered } from '../entropy/sources.js';
import { mayRelease, type Connection, type Origin, type Pool } from '../core/index.js';
import { abortable } from '../support/abortable.js';
import { checkInteger } from '../support/checks.js';
import { GetrndError } from '../support/errors.js';
import { wipe } from '../support/wipe.js';
import { ByteStream } from './byte-stream.js';
import { shuffleOnDevice } from './controls.js';
import type { RandomSource } from './types.js';

const MAX_READ = 2 ** 30;

/** Returns the methods that a `Device` and a `DeviceGroup` share. */
export function randomSourceOn(pool: Pool): Omit<RandomSource, 'stats'> {
  const { readers } = pool;
  const requireFiltered = (what: string): void => {
    const { healthTests, source } = pool.connections[0]!.settings;
    if (healthTests && !isUnfiltered(source)) return;
    throw new GetrndError('usage', `${what} needs the health tests on, and a filtered source`);
  };
  return {
    async read(count, { signal } = {}) {
      checkInteger('the byte count', count, 0, MAX_READ);
      return (await readers.read(count, { signal })).bytes;
    },
    stream({ bytes, signal } = {}) {
      if (bytes !== undefined) checkInteger('the byte count', bytes, 0, Number.MAX_SAFE_INTEGER);
      return new ByteStream(readers, bytes ?? Infinity, signal);
    },
    async seed({ bits = MAX_SEED_BITS, signal } = {}) {
      checkSeedBits(bits);
      requireFiltered('a seed');
      seedSelfTest();
      for (let count = seedSamples(bits, lowestClaim(pool.connections)); ;) {
        const { bytes, connections } = await readers.read(count, { conditioner: 'none', signal });
        // A device with a lower claim may have joined meanwhile.
        count = seedSamples(bits, lowestClaim(connections));
        const seed = bytes.length >= count && deriveSeed(bytes, bits);
        wipe(bytes);
        if (seed) return seed;
      }
    },
    async sequence({ onDevice, signal, ...wanted }) {
      const range = resolveRange(wanted);
      requireFiltered('a sequence');
      if (onDevice) return abortable(shuffleOnDevice(pool, range), signal);
      for (;;) {
        const origins: Origin[] = [];
        const numbers = await drawSequence(range, async (count) => {
          // Rejection sampling needs uniform bytes, and a source may be as uneven as its claim allows.
          const delivery = await readers.read(count, { conditioner: 'full-entropy', signal });
          origins.push(...delivery.origins);
          return delivery.bytes;
        });
        if (origins.every((origin) => mayRelease(origin, 'gathering'))) return numbers;
      }
    },
    close: () => pool.close(),
  };
}

function lowestClaim(connections: Connection[]): number {
  return Math.min(...connections.map(({ settings }) => settings.minEntropy));
}
