import { types } from 'node:util';
import type { Pool } from '../core/index.js';
import { checkSeedBits } from '../entropy/seed-formats.js';
import { resolveRange } from '../entropy/sequence.js';
import { abortable } from '../support/abortable.js';
import { checkInteger } from '../support/checks.js';
import { usageError } from '../support/errors.js';
import { moveInto } from '../support/wipe.js';
import { ByteStream } from './byte-stream.js';
import { shuffleOnDevice } from './controls.js';
import type { RandomSource } from './types.js';

const MAX_READ = 2 ** 30;
const DOUBLE_STEPS = 2 ** 53;

/** Returns the methods that a `Device` and a `DeviceGroup` share. */
export function randomSourceOn(pool: Pool): Omit<RandomSource, 'stats'> {
  const { readers, draws } = pool;
  const read: RandomSource['read'] = async (count, { signal } = {}) => {
    checkInteger('the byte count', count, 0, MAX_READ);
    return (await readers.read(count, { signal })).bytes;
  };
  return {
    read,
    async fill(array, options) {
      if (!types.isArrayBufferView(array))
        throw usageError('fill takes a typed array, a Buffer or a DataView');
      const target = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
      moveInto(target, await read(target.length, options));
      return array;
    },
    stream({ bytes, signal } = {}) {
      if (bytes !== undefined) checkInteger('the byte count', bytes, 0, Number.MAX_SAFE_INTEGER);
      return new ByteStream(readers, bytes ?? Infinity, signal);
    },
    async seed({ bits = 256, signal, mixSystem } = {}) {
      checkSeedBits(bits);
      const key = await pool.keys.make(bits / 8, { mixSystem, signal });
      return key.bytes;
    },
    async sequence({ onDevice, signal, ...wanted }) {
      const range = resolveRange({ onDevice, ...wanted });
      if (!onDevice) return draws.numbers(range, signal);
      return abortable(shuffleOnDevice(pool, range), signal);
    },
    async randomInt(first, second) {
      const min = second === undefined ? 0 : first;
      const max = second ?? first;
      checkInteger('min', min, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER - 1);
      checkInteger('max', max, min + 1, Number.MAX_SAFE_INTEGER);
      return draws.integer(min, max - 1);
    },
    random: async () => (await draws.integer(0, DOUBLE_STEPS - 1)) / DOUBLE_STEPS,
    close: () => pool.close(),
    [Symbol.asyncDispose]: () => pool.close(),
  };
}
