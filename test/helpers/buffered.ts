import { BlockBuffer } from '../../src/core/buffer.js';
import { Connection, HealthRecord } from '../../src/core/index.js';
import { Readers } from '../../src/core/readers.js';
import { ageClockMs } from '../../src/support/age-clock.js';

/** A connection to a source that is never read: the test puts its bytes in the buffer. */
export function bareConnection({
  isRemote = false,
  record = new HealthRecord(),
  emulation = 'false',
  hashByDefault = false,
  condition = 'none',
  minEntropy = 7,
  mixSystem = false,
} = {}) {
  const source = {
    info: { port: 'bare' },
    isRemote,
    emulation,
    ended: new Promise(() => {}),
    claimOf: () => ({ minEntropy: 7, isBiased: hashByDefault }),
  };
  const settings = {
    source: 'combined',
    conditioner: condition,
    minEntropy,
    healthTests: false,
    mixSystem,
  };
  return new Connection(source, settings, record, () => {});
}

/** Readers of a buffer that `connections` supply. `put` returns the buffer's own copy of the bytes. */
export function buffered(connections = [bareConnection()], combine = 'interleave') {
  const buffer = new BlockBuffer(combine, () => connections);
  const stopper = new AbortController();
  const readers = new Readers(buffer, stopper.signal, () => readers.serve());
  const put = (bytes: Uint8Array | string, from = connections[0], fetchedAtMs = ageClockMs()) => {
    const copy = Buffer.from(bytes);
    buffer.put(from, [{ bytes: copy, fetchedAtMs }]);
    readers.serve();
    return copy;
  };
  return { buffer, readers, put, stopper, connection: connections[0] };
}
