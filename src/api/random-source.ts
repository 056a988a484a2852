import { Readable } from 'node:stream';
import {
  checkSeedBits,
  deriveSeed,
  MAX_SEED_BITS,
  seedSamples,
  seedSelfTest,
} from '../entropy/seed.js';
import { drawSequence, resolveRange } from '../entropy/sequence.js';
import { isUnfiltered } from '../entropy/sources.js';
import type { DevicePool } from '../pipeline/pool.js';
import type { ReadQueue } from '../pipeline/read-queue.js';
import { abortable } from '../support/abortable.js';
import { checkInteger } from '../support/checks.js';
import { GetrndError } from '../support/errors.js';
import { shuffleOnDevice } from './controls.js';
import type { RandomSource } from './types.js';

const MAX_READ = 2 ** 30;

/** The public face of a pool. */
export function randomSourceOn(pool: DevicePool): Omit<RandomSource, 'stats'> {
  const requireFiltered = (what: string): void => {
    const { healthTests, source } = pool.sources[0]!.settings;
    if (healthTests && !isUnfiltered(source)) return;
    throw new GetrndError('usage', `${what} needs the health tests on, and a filtered source`);
  };
  const lowestClaim = (): number =>
    Math.min(...pool.sources.map(({ settings }) => settings.minEntropy));
  return {
    async read(count, { signal } = {}) {
      checkInteger('the byte count', count, 0, MAX_READ);
      return pool.queue.read(count, signal);
    },
    stream({ bytes, signal } = {}) {
      if (bytes !== undefined) checkInteger('the byte count', bytes, 0, Number.MAX_SAFE_INTEGER);
      return streamOf(pool.queue, bytes ?? Infinity, signal);
    },
    async seed({ bits = MAX_SEED_BITS, signal } = {}) {
      checkSeedBits(bits);
      requireFiltered('a seed');
      seedSelfTest();
      for (;;) {
        const claim = lowestClaim();
        const samples = await pool.queueThrough('none').read(seedSamples(bits, claim), signal);
        // A member with a lower claim may have joined meanwhile.
        if (lowestClaim() >= claim) return deriveSeed(samples, bits);
      }
    },
    async sequence({ onDevice, signal, ...wanted }) {
      const range = resolveRange(wanted);
      requireFiltered('a sequence');
      if (onDevice) return abortable(shuffleOnDevice(pool, range), signal);
      // Rejection sampling needs uniform bytes, and a source may be as uneven as its claim allows.
      return drawSequence(range, (count) => pool.queueThrough('full-entropy').read(count, signal));
    },
    close: () => pool.close(),
  };
}

function streamOf(queue: ReadQueue, left: number, signal: AbortSignal | undefined): Readable {
  return new Readable({
    signal,
    read() {
      if (left === 0) return void this.push(null);
      queue.take(left).then(
        (bytes) => {
          left -= bytes.length;
          // In memory that no other reader can see.
          const chunk = Buffer.allocUnsafeSlow(bytes.length);
          chunk.set(bytes);
          this.push(chunk);
        },
        (error: Error) => this.destroy(error),
      );
    },
  });
}
