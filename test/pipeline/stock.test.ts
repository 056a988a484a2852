import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ByteStream } from '../../src/api/byte-stream.js';
import { GetrndError } from '../../src/index.js';
import { Portion } from '../../src/pipeline/stock.js';
import * as ageClock from '../../src/support/age-clock.js';
import { CONDITIONERS } from '../helpers/exact.js';
import { condition, noise } from '../helpers/reference.js';
import { bareOpening, stocked } from '../helpers/stocked.js';

const FAILURE = new GetrndError('health-test', 'failed');
const UNPLUG = new GetrndError('link-lost', 'unplugged');
const isZero = (bytes: Uint8Array) => bytes.every((byte) => byte === 0);

afterEach(() => vi.restoreAllMocks());

test('any cuts of replies and reads give the conditioned stream, alone or under xor', () => {
  const cuts = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1, maxLength: 20 });
  const names = fc.array(fc.constantFrom(...CONDITIONERS), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(names, cuts, cuts, (names, puts, takes) => {
      const openings = names.map((name) => bareOpening({ condition: name }));
      const { queue, put } = stocked(openings, names.length > 1 ? 'xor' : 'interleave');
      const inputs = openings.map(() => []);
      const output = puts.map((length, turn) => {
        openings.forEach((opening, index) => {
          inputs[index].push(noise(length + index, `${turn}/${index}`));
          put(inputs[index].at(-1), opening);
        });
        return queue.takeReady(takes[turn % takes.length]).bytes;
      });
      const streams = names.map((name, index) => condition(name, Buffer.concat(inputs[index]), 7));
      const expected = streams.reduce((a, b) => a.subarray(0, b.length).map((x, at) => x ^ b[at]));
      expect(Buffer.concat([...output, queue.takeReady(1e6).bytes])).toEqual(Buffer.from(expected));
    }),
  );
});

test('readers through different conditioners share no byte', async () => {
  const { queue, put } = stocked([bareOpening({ condition: 'sha256' })]);
  const input = noise(200);
  put(input);
  const read = async (count, conditioner?) => (await queue.read(count, { conditioner })).bytes;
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
  const { queue, stock, put } = stocked([bareOpening({ condition: 'sha512' })]);
  put(noise(64));
  queue.takeReady(1);
  const counts = ['sha512', 'sha256', 'none'].map((conditioner) =>
    stock.available({ conditioner }),
  );
  expect(counts).toEqual([63, 0, 0]);
});

test("no reply is parted by another device's", async () => {
  const [a, b] = [bareOpening(), bareOpening()];
  const { queue, put } = stocked([a, b]);
  put('aa', a);
  put('bb', b);
  put('AA', a);
  const reads = [await queue.read(3), await queue.read(3)];
  expect(reads.map(({ bytes }) => String(bytes))).toEqual(['aab', 'bAA']);
});

test("a server's bytes age, though a device's older ones lie before them", async () => {
  const [local, remote] = [bareOpening(), bareOpening({ isRemote: true })];
  const { queue, put } = stocked([local, remote], 'xor');
  const nowMs = ageClock.ageClockMs();
  put('aa', local, nowMs);
  put('bb', remote, nowMs);
  expect((await queue.read(2)).staleAtMs).toBe(nowMs + 10_000);
});

test("a stream drops a failed member's bytes from beside a sound one's", async () => {
  const [sound, weak] = [bareOpening(), bareOpening()];
  const { queue, put } = stocked([sound, weak]);
  const stream = new ByteStream(queue, Infinity, undefined);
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

test('the oldest bytes go first, from suppliers only, and a portion names its givers', async () => {
  const [a, b, idle, stranger] = [1, 2, 3, 4].map(() => bareOpening());
  const { queue, put } = stocked([idle, a, b]);
  put('xx', stranger);
  put('bb', b);
  put('aa', a);
  const { bytes, openings } = await queue.read(3);
  expect([String(bytes), openings]).toEqual(['bba', [b, a]]);
});

test('xor gives nothing with no suppliers, or from one alone', () => {
  const openings = [bareOpening(), bareOpening()];
  const { stock, put } = stocked(openings, 'xor');
  put('left');
  expect(stock.available()).toBe(0);
  openings.length = 0;
  expect(stock.available()).toBe(0);
});

describe.each([
  ['a failure', false, FAILURE, true],
  ["a device's own verdict", false, new GetrndError('device-status', 'status 7'), true],
  ['an unplug', false, UNPLUG, false],
  ['the loss of a server', true, UNPLUG, true],
])('%s', (_, isRemote, error, isRevoked) => {
  test('wipes its bytes in stock, and no others', () => {
    const [bad, good] = [bareOpening({ isRemote }), bareOpening({ isRemote })];
    const { queue, put } = stocked([bad, good]);
    const copy = put('bad', bad);
    put('good', good);
    bad.end(error);
    expect([String(queue.takeReady(99).bytes), isZero(copy)]).toEqual(['good', true]);
  });

  test(`${isRevoked ? 'takes its bytes out of' : 'leaves'} a read in progress`, async () => {
    const [bad, good] = [bareOpening({ isRemote }), bareOpening({ isRemote })];
    const { queue, put } = stocked([bad, good]);
    const reading = queue.read(40_000);
    put(Buffer.alloc(10_000, 1), good);
    put(Buffer.alloc(10_000, 2), bad);
    bad.end(error);
    put(Buffer.alloc(40_000, 1), good);
    const { bytes, openings } = await reading;
    expect([bytes.includes(2), bytes.includes(0), openings.includes(bad)]).toEqual([
      !isRevoked,
      false,
      !isRevoked,
    ]);
  });
});

test("a failure revokes the bytes of the device's other openings too", () => {
  const history = {};
  const [earlier, later] = [bareOpening({ history }), bareOpening({ history })];
  const { queue, put } = stocked([earlier]);
  put('bytes');
  later.end(FAILURE);
  expect(queue.takeReady(5).bytes).toHaveLength(0);
});

test.each([
  [true, 10_000, 32],
  [true, 10_001, 0],
  [false, 1e9, 32],
])('from a server (%s), after %i ms, %i bytes are left', (isRemote, ageMs, left) => {
  const clock = vi.spyOn(ageClock, 'ageClockMs').mockReturnValue(1000);
  const { queue, put } = stocked([bareOpening({ isRemote, condition: 'sha512' })]);
  put(noise(10));
  clock.mockReturnValue(2000);
  put(noise(54));
  // What the conditioner made beyond this is as old as the oldest byte that went in.
  expect(queue.takeReady(32).bytes).toHaveLength(32);
  clock.mockReturnValue(1000 + ageMs);
  expect(queue.takeReady(99).bytes).toHaveLength(left);
});

test.each(CONDITIONERS)('nothing that has gone out through %s stays behind', (name) => {
  const { queue, put } = stocked([bareOpening({ condition: name })]);
  const copy = put(noise(64 * 46));
  const made = vi.spyOn(Buffer, 'alloc');
  const { bytes } = queue.takeReady(1e6);
  expect(isZero(bytes)).toBe(false);
  bytes.fill(0);
  expect([copy, ...made.mock.results.map(({ value }) => value)].every(isZero)).toBe(true);
});

test('what an aborted read had gathered is wiped', async () => {
  const { queue, stock, put } = stocked();
  const fill = vi.spyOn(stock, 'fill');
  const controller = new AbortController();
  const reading = queue.read(1e5, { signal: controller.signal });
  put('secret');
  const [portion] = fill.mock.calls[0];
  expect([portion instanceof Portion, isZero(portion.bytes)]).toEqual([true, false]);
  controller.abort();
  await expect(reading).rejects.toThrow();
  expect(isZero(portion.bytes)).toBe(true);
});
