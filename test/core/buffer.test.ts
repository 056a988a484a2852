import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ByteStream } from '../../src/api/byte-stream.js';
import { HealthRecord } from '../../src/core/index.js';
import { GetrndError } from '../../src/index.js';
import { Delivery } from '../../src/core/delivery.js';
import { Conditioner } from '../../src/entropy/conditioners/conditioner.js';
import * as ageClock from '../../src/support/age-clock.js';
import { CONDITIONERS } from '../helpers/exact.js';
import { condition, noise } from '../helpers/reference.js';
import { bareConnection, buffered } from '../helpers/buffered.js';

const FAILURE = new GetrndError('health-test', 'failed');
const UNPLUG = new GetrndError('link-lost', 'unplugged');
const isZero = (bytes: Uint8Array) => bytes.every((byte) => byte === 0);

afterEach(() => vi.restoreAllMocks());

test('any cuts of replies and reads give the conditioned stream, alone or under xor', () => {
  const cuts = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1, maxLength: 20 });
  const names = fc.array(fc.constantFrom(...CONDITIONERS), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(names, cuts, cuts, (names, puts, takes) => {
      const connections = names.map((name) => bareConnection({ condition: name }));
      const { readers, put } = buffered(connections, names.length > 1 ? 'xor' : 'interleave');
      const inputs = connections.map(() => []);
      const output = puts.map((length, turn) => {
        connections.forEach((connection, index) => {
          inputs[index].push(noise(length + index, `${turn}/${index}`));
          put(inputs[index].at(-1), connection);
        });
        return readers.takeReady(takes[turn % takes.length]).bytes;
      });
      const streams = names.map((name, index) => condition(name, Buffer.concat(inputs[index]), 7));
      const expected = streams.reduce((a, b) => a.subarray(0, b.length).map((x, at) => x ^ b[at]));
      expect(Buffer.concat([...output, readers.takeReady(1e6).bytes])).toEqual(
        Buffer.from(expected),
      );
    }),
  );
});

test('readers through different conditioners share no byte', async () => {
  const { readers, put } = buffered([bareConnection({ condition: 'sha256' })]);
  const input = noise(200);
  put(input);
  const read = async (count, conditioner?) => (await readers.read(count, { conditioner })).bytes;
  const [hashed, raw, key] = [await read(5), await read(8, 'none'), await read(32, 'full-entropy')];
  expect([raw, key]).toEqual([
    input.subarray(32, 40),
    condition('full-entropy', input.subarray(40, 86), 7),
  ]);
  expect(Buffer.concat([hashed, await read(59)])).toEqual(
    condition('sha256', Buffer.concat([input.subarray(0, 32), input.subarray(86, 118)]), 7),
  );
});

test('what one conditioner has made is no input for another', () => {
  const { readers, buffer, put } = buffered([bareConnection({ condition: 'sha512' })]);
  put(noise(64));
  readers.takeReady(1);
  const counts = ['sha512', 'sha256', 'none'].map((conditioner) =>
    buffer.available({ conditioner }),
  );
  expect(counts).toEqual([63, 0, 0]);
});

test("no reply is parted by another device's", async () => {
  const [a, b] = [bareConnection(), bareConnection()];
  const { readers, put } = buffered([a, b]);
  put('aa', a);
  put('bb', b);
  put('AA', a);
  const reads = [await readers.read(3), await readers.read(3)];
  expect(reads.map(({ bytes }) => String(bytes))).toEqual(['aab', 'bAA']);
});

test("a server's bytes age, though a device's older ones lie before them", async () => {
  const [local, remote] = [bareConnection(), bareConnection({ isRemote: true })];
  const { readers, put } = buffered([local, remote], 'xor');
  const clock = vi.spyOn(ageClock, 'ageClockMs').mockReturnValue(3000);
  put('aaaa', local, 500);
  put('bb', remote, 1000);
  put('cc', remote, 2000);
  const delivery = await readers.read(4);
  const mayReleaseAt = (ms) => (clock.mockReturnValue(ms), delivery.mayRelease('unread'));
  expect([11_000, 11_001].map(mayReleaseAt)).toEqual([true, false]);
  expect(delivery.mayRelease('gathering')).toBe(true);
});

test("a stream drops a failed member's bytes from beside a sound one's", async () => {
  const [sound, weak] = [bareConnection(), bareConnection()];
  const { readers, put } = buffered([sound, weak]);
  const stream = new ByteStream(readers, Infinity, undefined);
  for (const [bytes, from] of [
    ['aa', sound],
    ['xx', weak],
  ]) {
    stream.read(0);
    put(bytes, from);
    await setImmediate();
  }
  expect(stream.readableLength).toBe(4);
  weak.end(FAILURE);
  put('bb', sound);
  await setImmediate();
  expect(String(stream.read())).not.toContain('x');
  stream.destroy();
});

test('the oldest bytes go first, from suppliers only, and a delivery names its sources', async () => {
  const [a, b, idle, stranger] = [1, 2, 3, 4].map(() => bareConnection());
  const { readers, put } = buffered([idle, a, b]);
  put('xx', stranger);
  put('bb', b);
  put('aa', a);
  const { bytes, connections } = await readers.read(3);
  expect([String(bytes), connections]).toEqual(['bba', [b, a]]);
});

test('xor gives nothing with no suppliers, or from one alone', () => {
  const connections = [bareConnection(), bareConnection()];
  const { buffer, put } = buffered(connections, 'xor');
  put('left');
  expect(buffer.available()).toBe(0);
  connections.length = 0;
  expect(buffer.available()).toBe(0);
});

describe.each([
  ['a failure', false, FAILURE, true],
  ["a device's own verdict", false, new GetrndError('device-status', 'status 7'), true],
  ['an unplug', false, UNPLUG, false],
  ['the loss of a server', true, UNPLUG, true],
])('%s', (_, isRemote, error, isRevoked) => {
  test('wipes its bytes in the buffer, and no others', () => {
    const [bad, good] = [bareConnection({ isRemote }), bareConnection({ isRemote })];
    const { readers, put } = buffered([bad, good]);
    const copy = put('bad', bad);
    put('good', good);
    bad.end(error);
    expect([String(readers.takeReady(99).bytes), isZero(copy)]).toEqual(['good', true]);
  });

  test(`${isRevoked ? 'takes its bytes out of' : 'leaves'} a read in progress`, async () => {
    const [bad, good] = [bareConnection({ isRemote }), bareConnection({ isRemote })];
    const { readers, put } = buffered([bad, good]);
    const reading = readers.read(40_000);
    put(Buffer.alloc(10_000, 1), good);
    put(Buffer.alloc(10_000, 2), bad);
    bad.end(error);
    put(Buffer.alloc(40_000, 1), good);
    const { bytes, connections } = await reading;
    expect([bytes.includes(2), bytes.includes(0), connections.includes(bad)]).toEqual([
      !isRevoked,
      false,
      !isRevoked,
    ]);
  });
});

test("a failure revokes the bytes of the device's other connections too", () => {
  const record = new HealthRecord();
  const [earlier, later] = [bareConnection({ record }), bareConnection({ record })];
  const { readers, put } = buffered([earlier]);
  put('bytes');
  later.end(FAILURE);
  expect(readers.takeReady(5).bytes).toHaveLength(0);
});

test.each([
  [true, 10_000, 32],
  [true, 10_001, 0],
  [false, 1e9, 32],
])('from a server (%s), after %i ms, %i bytes are left', (isRemote, ageMs, left) => {
  const clock = vi.spyOn(ageClock, 'ageClockMs').mockReturnValue(1000);
  const { readers, put } = buffered([bareConnection({ isRemote, condition: 'sha512' })]);
  put(noise(10));
  clock.mockReturnValue(2000);
  put(noise(54));
  // What the conditioner made beyond this is as old as the oldest byte that went in.
  expect(readers.takeReady(32).bytes).toHaveLength(32);
  clock.mockReturnValue(1000 + ageMs);
  expect(readers.takeReady(99).bytes).toHaveLength(left);
});

test.each(CONDITIONERS)('nothing that has gone out through %s stays behind', (name) => {
  const { readers, put } = buffered([bareConnection({ condition: name })]);
  const copy = put(noise(64 * 46));
  const made = vi.spyOn(Buffer, 'alloc');
  const { bytes } = readers.takeReady(1e6);
  expect(isZero(bytes)).toBe(false);
  bytes.fill(0);
  expect([copy, ...made.mock.results.map(({ value }) => value)].every(isZero)).toBe(true);
});

test('what an aborted read had gathered is wiped', async () => {
  const { readers, buffer, put } = buffered();
  const fill = vi.spyOn(buffer, 'fill');
  const controller = new AbortController();
  const reading = readers.read(1e5, { signal: controller.signal });
  put('secret');
  const [delivery] = fill.mock.calls[0];
  expect([delivery instanceof Delivery, isZero(delivery.bytes)]).toEqual([true, false]);
  controller.abort();
  await expect(reading).rejects.toThrow();
  expect(isZero(delivery.bytes)).toBe(true);
});

test('a delivery that breaks off is wiped, and so is the input of its conditioner', () => {
  const { buffer, put } = buffered([bareConnection({ condition: 'sha256' })]);
  put(noise(128));
  const delivery = new Delivery(Buffer.alloc(128));
  buffer.fill(delivery, 64);
  const push = vi.spyOn(Conditioner.prototype, 'push').mockImplementation(() => {
    throw FAILURE;
  });
  expect(() => buffer.fill(delivery, 64)).toThrow(FAILURE);
  expect([isZero(delivery.bytes), isZero(push.mock.calls[0][0])]).toEqual([true, true]);
});

test('a read of several turns is as old as its first', async () => {
  const clock = vi.spyOn(ageClock, 'ageClockMs').mockReturnValue(9000);
  const server = bareConnection({ isRemote: true });
  const { readers, put } = buffered([server]);
  put(noise(16_384), server, 0);
  put(noise(100), server, 9000);
  const delivery = await readers.read(16_484);
  expect(delivery.mayRelease('unread')).toBe(true);
  clock.mockReturnValue(10_001);
  expect(delivery.mayRelease('unread')).toBe(false);
});

test('leftover output dates a delivery, though the rest is from a newer reply', async () => {
  const clock = vi.spyOn(ageClock, 'ageClockMs').mockReturnValue(9000);
  const server = bareConnection({ condition: 'sha256', isRemote: true });
  const { readers, put } = buffered([server]);
  put(noise(32), server, 0);
  put(noise(32), server, 9000);
  await readers.read(5);
  const delivery = await readers.read(59);
  clock.mockReturnValue(10_001);
  expect(delivery.mayRelease('unread')).toBe(false);
});

test.each([
  { device: true, reader: undefined, isMixed: true },
  { device: true, reader: false, isMixed: false },
  { device: false, reader: undefined, isMixed: false },
  { device: false, reader: true, isMixed: true },
])("the system's bytes are mixed in as the reader says, or else its device: %j", async (row) => {
  const { readers, put } = buffered([bareConnection({ mixSystem: row.device })]);
  put(noise(33));
  const { bytes } = await readers.read(33, { mixSystem: row.reader });
  expect(bytes.equals(noise(33))).toBe(!row.isMixed);
});

test("a read from one connection gets no other's bytes, and ends with it", async () => {
  const [a, b] = [bareConnection(), bareConnection()];
  const { readers, buffer, put } = buffered([a, b]);
  put('aaa', a);
  put('bbbbb', b);
  expect(String((await readers.read(3, { from: b })).bytes)).toBe('bbb');
  const fill = vi.spyOn(buffer, 'fill');
  const reading = readers.read(9, { from: b });
  expect([readers.wants(a), readers.wants(b)]).toEqual([false, true]);
  expect(String((await readers.read(3)).bytes)).toBe('aaa');
  b.end(UNPLUG);
  readers.dropRevoked();
  await expect(reading).rejects.toBe(UNPLUG);
  expect(isZero(fill.mock.calls[0][0].bytes)).toBe(true);
  await expect(readers.read(1, { from: b })).rejects.toBe(UNPLUG);
});

test('a failure wipes the buffer and a read in progress at once, with no turn given', () => {
  const [a, b] = [bareConnection(), bareConnection()];
  const { readers, buffer, put } = buffered([a, b]);
  const fill = vi.spyOn(buffer, 'fill');
  void readers.read(99, { accepts: (one) => one === a });
  readers.prefetchBytes = 99;
  put('secret', a);
  const waiting = put('secret', b);
  const [{ bytes: gathered }] = fill.mock.calls[0];
  expect([isZero(gathered), isZero(waiting)]).toEqual([false, false]);
  for (const each of [a, b]) each.end(FAILURE);
  readers.dropRevoked();
  expect([isZero(gathered), isZero(waiting)]).toEqual([true, true]);
});
