import { afterEach, expect, test, vi } from 'vitest';
import { device, sleep, twin, withServerPool } from '../helpers/scripted-group.js';
import { bareConnection } from '../helpers/buffered.js';
import { Slot } from '../../src/core/index.js';
import { Conditioner } from '../../src/entropy/conditioners/conditioner.js';
import { GetrndError } from '../../src/index.js';

afterEach(() => vi.restoreAllMocks());

test('a server keeps bytes ready, but for a reserve gives them all to a large reader', () =>
  withServerPool([device(0), device(1)], {}, async (pool) => {
    const ready = pool.bufferedBytes;
    expect(ready).toSatisfy((bytes) => bytes >= 100_000 && bytes < 170_000);
    pool.readers.read(1e6).catch(() => undefined);
    expect(pool.bufferedBytes).toBe(2992);
  }));

// Six replies are just too few. Two reads follow, and a reply that begins with zero makes a read longer.
test.each([
  { zeroLed: [], replies: 6 + 2 },
  { zeroLed: [9], replies: 6 + 3 },
  { zeroLed: [9, 10], replies: 6 + 4 },
  { zeroLed: [9, 11, 12], replies: 6 + 5 },
])('a server stops at $replies replies if those at $zeroLed begin with zero', (row) => {
  const firstByte = (number) => (row.zeroLed.includes(number) ? 0 : 1);
  return withServerPool([device(0, {}, { firstByte })], {}, async (pool) => {
    expect(pool.bufferedBytes).toBe(row.replies * 16_000);
  });
});

test("a server keeps no more ready than a minute of its devices' bytes", () =>
  withServerPool([device(0)], {}, async (pool) => {
    pool.actAsServer(1e9);
    expect(pool.readers.prefetchBytes).toBe(60 * pool.connections[0].source.bytesPerSecond);
  }));

test('a check of an idle device tests fresh bytes, and wipes them', () =>
  withServerPool([device(0)], {}, async (pool) => {
    const [connection] = pool.connections;
    const [ready, testedAtMs] = [pool.bufferedBytes, connection.lastTestMs];
    const read = vi.spyOn(connection, 'read');
    pool.check(connection, 64_000);
    await sleep(1000);
    const replies = read.mock.settledResults.flatMap(({ value }) => value);
    const bytes = Buffer.concat(replies.map((reply) => reply.bytes));
    expect(bytes.length).toSatisfy((length) => length >= 64_000 && length <= 96_000);
    expect(bytes.every((byte) => byte === 0)).toBe(true);
    expect([pool.bufferedBytes, connection.lastTestMs > testedAtMs]).toEqual([ready, true]);
  }));

test('a check that finds a fault drops the bytes that were ready', () =>
  withServerPool([device(0, { 13: 'hum' })], {}, async (pool) => {
    expect(pool.availability).toBe('sound');
    pool.check(pool.connections[0], 128_000);
    await sleep(1000);
    expect([pool.availability, pool.bufferedBytes]).toEqual(['down', 0]);
  }));

test('readers wait for a device that comes back, and not while it is away', () => {
  const unit = device(0);
  return withServerPool([unit], {}, async (pool, { availabilities, told }) => {
    unit.absentUntilMs = 5000;
    unit.unplug();
    await sleep(7000);
    expect(availabilities).toEqual(['starting', 'sound', 'down', 'starting', 'sound']);
    expect(told.map((message) => message.split(/[;,] /).at(-1))).toEqual([
      'waiting for a device',
      'waiting for a device',
      'after a start-up test',
    ]);
  });
});

test('a device is not ready while its replies are dropped', () =>
  withServerPool([device(0, { 1: 'alarm', 3: 'silence' })], { minEntropy: 8 }, async (pool) => {
    expect([pool.availability, pool.slots[0].state]).toEqual(['starting', 'starting']);
  }));

test.for([
  ['xor', 0, 'down'],
  ['interleave', 1, 'sound'],
])('by %s, %i devices supply once one has failed', ([combine, count, availability]) =>
  withServerPool([device(0, { 20: 'hum' }), device(1)], { combine }, async (pool, { told }) => {
    pool.readers.read(1e6).catch(() => undefined);
    await sleep(1000);
    expect([pool.suppliers.length, pool.availability]).toEqual([count, availability]);
    expect([pool.readers.takeReady(99).bytes.length, told]).toEqual([
      99 * count,
      [expect.stringContaining('dropped for good')],
    ]);
  }),
);

test('by xor, each byte is of every device', () => {
  const units = [device(0), device(1)];
  return withServerPool(units, { combine: 'xor' }, async ({ readers }) => {
    const [a, b] = units.map(({ sound }) => sound[1].bytes);
    expect((await readers.read(16_000)).bytes.equals(a.map((byte, at) => byte ^ b[at]))).toBe(true);
  });
});

test('a pool that has failed keeps its first cause, and gives nothing', () =>
  withServerPool([device(0)], {}, async (pool) => {
    const cause = new Error('first');
    pool.stop(cause);
    pool.stop(new Error('second'));
    expect([pool.stopReason, await pool.ended, pool.availability]).toEqual([cause, cause, 'down']);
    expect(pool.readers.takeReady(9).bytes).toHaveLength(0);
  }));

test('a conditioner that fails its known-answer test stops the pool, and is on the record', () =>
  withServerPool([device(0)], {}, async (pool) => {
    const failure = new GetrndError('health-test', 'a wrong answer');
    vi.spyOn(Conditioner.prototype, 'selfTest').mockImplementation(() => {
      throw failure;
    });
    await expect(pool.readers.read(32, { conditioner: 'sha512' })).rejects.toBe(failure);
    expect([pool.stopReason, pool.connections[0].record.failure]).toEqual([failure, failure]);
  }));

test('a device that opens after the pool has stopped is not read', () =>
  withServerPool([device(0)], {}, async (pool) => {
    const late = bareConnection();
    late.source.read = vi.fn().mockRejectedValue(new Error('it was read'));
    late.source.close = async () => {};
    pool.add(new Slot('late'), () => sleep(100).then(() => late));
    pool.stop(new Error('stopped'));
    await sleep(1000);
    pool.readers.takeReady(1);
    expect(late.source.read).not.toHaveBeenCalled();
  }));

test('two devices that send the same bytes have both failed, before a byte is ready', () => {
  const twins = [twin(0), twin(1)];
  twins[1].delayMs = 60;
  return withServerPool(twins, {}, async (pool, { availabilities }) => {
    const { stopReason } = pool;
    expect(stopReason.message).toContain('send the same bytes');
    expect(pool.connections.map(({ record }) => record.failure)).toEqual([stopReason, stopReason]);
    expect(availabilities).not.toContain('sound');
  });
});

test('a failed device is not opened again', () => {
  const unit = device(0, { 3: 'hum' });
  return withServerPool([unit], {}, async (pool) => {
    await sleep(5000);
    expect([pool.statuses[0].state, unit.links.length]).toEqual(['failed', 1]);
  });
});

test('a close wipes the buffer, and closes the links', () => {
  const unit = device(0);
  return withServerPool([unit], {}, async (pool) => {
    const read = vi.spyOn(pool.connections[0], 'read');
    await pool.readers.read(200_000);
    await sleep(1000);
    const last = read.mock.settledResults.at(-1).value.at(-1).bytes;
    expect(last.some((byte) => byte !== 0)).toBe(true);
    await pool.close();
    expect([last.some((byte) => byte !== 0), unit.links[0].endMs < Infinity]).toEqual([
      false,
      true,
    ]);
  });
});

test('the first key waits until a slow device has passed its start-up test', () => {
  const slow = device(1);
  slow.delayMs = 600;
  return withServerPool([device(0), slow], {}, async (pool) => {
    await pool.whenTested();
    expect(pool.slots.map(({ state }) => state)).toEqual(['ready', 'ready']);
  });
});
