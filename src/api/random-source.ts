import {
  checkSeedBits,
  deriveSeed,
  MAX_SEED_BITS,
  seedSamples,
  seedSelfTest,
} from '../entropy/seed.js';
import { drawSequence, resolveRange } from '../entropy/sequence.js';
import { isUnfiltered } from '../entropy/sources.js';
import type { Opening } from '../pipeline/opening.js';
import type { DevicePool } from '../pipeline/pool.js';
import { abortable } from '../support/abortable.js';
import { checkInteger } from '../support/checks.js';
import { GetrndError } from '../support/errors.js';
import { wipe } from '../support/wipe.js';
import { ByteStream } from './byte-stream.js';
import { shuffleOnDevice } from './controls.js';
import type { RandomSource } from './types.js';

const MAX_READ = 2 ** 30;

/** The public face of a pool. */
export function randomSourceOn(pool: DevicePool): Omit<RandomSource, 'stats'> {
  const { queue } = pool;
  const requireFiltered = (what: string): void => {
    const { healthTests, source } = pool.openings[0]!.settings;
    if (healthTests && !isUnfiltered(source)) return;
    throw new GetrndError('usage', `${what} needs the health tests on, and a filtered source`);
  };
  return {
    async read(count, { signal } = {}) {
      checkInteger('the byte count', count, 0, MAX_READ);
      return (await queue.read(count, { signal })).bytes;
    },
    stream({ bytes, signal } = {}) {
      if (bytes !== undefined) checkInteger('the byte count', bytes, 0, Number.MAX_SAFE_INTEGER);
      return new ByteStream(queue, bytes ?? Infinity, signal);
    },
    async seed({ bits = MAX_SEED_BITS, signal } = {}) {
      checkSeedBits(bits);
      requireFiltered('a seed');
      seedSelfTest();
      for (let count = seedSamples(bits, lowestClaim(pool.openings)); ;) {
        const { bytes, openings } = await queue.read(count, { conditioner: 'none', signal });
        // A device with a lower claim may have joined meanwhile.
        count = seedSamples(bits, lowestClaim(openings));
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
        const used = new Set<Opening>();
        const numbers = await drawSequence(range, async (count) => {
          // Rejection sampling needs uniform bytes, and a source may be as uneven as its claim allows.
          const portion = await queue.read(count, { conditioner: 'full-entropy', signal });
          for (const opening of portion.openings) used.add(opening);
          return portion.bytes;
        });
        if (![...used].some(({ isRevoked }) => isRevoked)) return numbers;
      }
    },
    close: () => pool.close(),
  };
}

function lowestClaim(openings: Opening[]): number {
  return Math.min(...openings.map(({ settings }) => settings.minEntropy));
}
