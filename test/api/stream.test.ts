import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { device, holds, server, sleep, withGroup } from '../helpers/scripted-group.js';

/** Reads `size` at a time, to the end. */
async function readAll(stream, size?: number) {
  const chunks = [];
  stream.on('readable', () => {
    for (let chunk; (chunk = stream.read(size)) !== null;) chunks.push(chunk);
  });
  await once(stream, 'end');
  return chunks;
}

describe.each([
  ['in pieces of 100,000', async (stream) => Buffer.concat(await readAll(stream, 100_000))],
  ['in pieces of 4,800', async (stream) => Buffer.concat(await readAll(stream, 4800))],
  ['by iteration', buffer],
  [
    'by events',
    async (stream) => {
      const chunks = [];
      await once(stream.on('data', (chunk) => chunks.push(chunk)).resume(), 'end');
      return Buffer.concat(chunks);
    },
  ],
  [
    'once for each readable event',
    async (stream) => {
      const chunks = [];
      await once(
        stream.on('readable', () => chunks.push(stream.read() ?? Buffer.of())),
        'end',
      );
      return Buffer.concat(chunks);
    },
  ],
  [
    'as hex',
    async (stream) => Buffer.from((await readAll(stream.setEncoding('hex'))).join(''), 'hex'),
  ],
])('a stream that is read %s', (_, consume) => {
  test.for([0, 300, 250_001])('gives exactly %i bytes', (bytes) => {
    const unit = device(0);
    return withGroup([unit], {}, async (group) => {
      await group.read(15_999);
      const output = await consume(group.stream({ bytes }));
      const sent = Buffer.concat(unit.sound.map((reply) => reply.bytes));
      expect(output.equals(sent.subarray(31_999, 31_999 + bytes))).toBe(true);
    });
  });

  test.for([8000, 200_000])(
    'replaces what it holds of a failed member, up to %i bytes',
    (bytes) => {
      const [weak, sound] = [device(0, { 12: 'hum' }), device(1)];
      sound.absentUntilMs = 900;
      return withGroup([weak, sound], {}, async (group) => {
        const stream = group.stream({ bytes });
        stream.read(0);
        await sleep(3000);
        expect(stream.readableLength).toBeGreaterThan(0);
        await group.read(1e6);
        const output = await consume(stream);
        expect([output.length, holds(output, weak), output.includes(Buffer.alloc(16))]).toEqual([
          bytes,
          false,
          false,
        ]);
      });
    },
  );
});

test('a stream ends with the failure of its only device, whatever it holds', () =>
  withGroup([device(0, { 8: 'hum' })], {}, async (group) => {
    const stream = group.stream({ bytes: 100 });
    stream.read(1);
    await sleep(1000);
    expect(stream.read(1)).toHaveLength(1);
    const failure = await group.read(1e6).catch((error) => error);
    expect([stream.read(1), (await once(stream, 'error'))[0]]).toEqual([null, failure]);
  }));

test.for([32, 600_000])(
  "a stream that was asked for %i drops a server's bytes after 10 s",
  (size) => {
    const remote = server(7);
    return withGroup([remote], {}, async (group) => {
      const stream = group.stream();
      stream.read(size);
      await sleep(8000);
      expect(stream.readableLength).toBeGreaterThanOrEqual(size);
      remote.plan.faults = { get: () => 'down' };
      await sleep(10_001);
      expect([stream.read(32), (await once(stream, 'error'))[0].code]).toEqual([null, 'link-lost']);
    });
  },
);

test('and so does one that is topped up all the time', () => {
  const remote = server(7);
  return withGroup([remote], {}, async (group) => {
    const stream = group.stream();
    stream.read(200_000);
    for (let second = 0; second < 30; second++) {
      await sleep(1000);
      const chunk = stream.read(8000);
      const { sentAtMs = Infinity } =
        remote.sound.find(({ bytes }) => chunk && bytes.includes(chunk.subarray(0, 16))) ?? {};
      expect(performance.now() - sentAtMs).toBeLessThanOrEqual(10_000);
    }
    stream.destroy();
  });
});

test('one read may take a slow server longer than that', () => {
  const remote = server(7);
  remote.limit = 4000;
  return withGroup([remote], {}, async (group) => {
    const chunks = await readAll(group.stream({ bytes: 500_000 }), 500_000);
    expect([chunks.length, performance.now() > 15_000]).toEqual([1, true]);
  });
});

test('a destroyed stream takes no more bytes', () => {
  const unit = device(0);
  return withGroup([unit], {}, async (group) => {
    const streams = Array.from({ length: 20 }, () => group.stream());
    for (const stream of streams) stream.read(1);
    for (const stream of streams) stream.destroy();
    expect(await group.read(16)).toEqual(unit.sound[1].bytes.subarray(0, 16));
  });
});

test('and wipes those that it has not given, and gives none of them', () => {
  const unit = device(0);
  return withGroup([unit], {}, async (group) => {
    const stream = group.stream();
    stream.read(32);
    await sleep(1000);
    const key = stream.read(32);
    stream.destroy();
    expect([key, stream.read(32)]).toEqual([unit.sound[1].bytes.subarray(0, 32), null]);
    expect(new Uint8Array(key.buffer, 32).some(Boolean)).toBe(false);
  });
});

test.for([
  ['unshift', (stream, key) => stream.unshift(key)],
  ['setEncoding', (stream) => stream.setEncoding('hex')],
])('but never those that it has given, even after %s', ([, disturb]) => {
  const unit = device(0);
  return withGroup([unit], {}, async (group) => {
    const stream = group.stream();
    stream.read(32);
    await sleep(1000);
    const key = stream.read(32);
    disturb(stream, key);
    stream.destroy();
    expect(key).toEqual(unit.sound[1].bytes.subarray(0, 32));
  });
});
