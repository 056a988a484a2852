import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TURN_BYTES } from '../../src/core/index.js';
import { BUFFER_BYTES } from '../../src/service/supply.js';
import { noise } from '../helpers/reference.js';
import { bareConnection, buffered } from '../helpers/buffered.js';
import { inVirtualTime } from '../helpers/virtual-time.js';

const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
const settle = () => new Promise(setImmediate);
const textOf = async (reading) => String((await reading).bytes);

test('any readers share any replies with no byte lost or given twice', async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 5000 }), { minLength: 1, maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(sizes, fc.integer({ min: 1, max: 7000 }), async (words, replyWords) => {
      const { readers, put, connection } = buffered();
      const reads = Promise.all(words.map(async (count) => (await readers.read(8 * count)).bytes));
      const all = noise(8 * words.reduce((a, b) => a + b));
      for (let at = 0; readers.wants(connection); at += 8 * replyWords)
        put(all.subarray(at, at + 8 * replyWords));
      const sorted = (bytes: Buffer) =>
        Buffer.from(new BigUint64Array(Uint8Array.from(bytes).buffer).sort().buffer);
      expect(sorted(Buffer.concat(await reads)).equals(sorted(all))).toBe(true);
    }),
    { numRuns: 40 },
  );
});

test.each([
  [32, BUFFER_BYTES, 0],
  [16_000, BUFFER_BYTES, 3],
  [32, 0, 3],
  [TURN_BYTES, 0, 3],
])(
  'a read of %i bytes, with %i kept ready, waits for at most %i turns of three large readers',
  async (count, prefetchBytes, turns) => {
    const { readers, put } = buffered();
    readers.prefetchBytes = prefetchBytes;
    for (let reader = 0; reader < 3; reader++) void readers.read(1e6);
    let [isServed, given] = [false, 0];
    void readers.read(count).then(() => (isServed = true));
    for (; !isServed; given += 4096) {
      put(Buffer.alloc(4096));
      await settle();
    }
    expect(given).toBeLessThanOrEqual(turns * TURN_BYTES + Math.max(count, 4096));
  },
);

test('large readers leave a reserve, from which smaller ones are served at once', async () => {
  const { readers, put, connection } = buffered();
  readers.prefetchBytes = BUFFER_BYTES;
  void readers.read(1e6);
  put(Buffer.alloc(16_000));
  void readers.read(4096);
  expect([(await readers.read(32)).filled, readers.takeReady(200).filled]).toEqual([32, 200]);
  readers.prefetchBytes = 1;
  expect(readers.wants(connection)).toBe(true);
});

test.each([0, BUFFER_BYTES])(
  'a flood of small reads leaves a large one its turn, with %i kept ready',
  async (prefetchBytes) => {
    const { readers, put } = buffered();
    readers.prefetchBytes = prefetchBytes;
    let [isServed, replies] = [false, 0];
    const flood = async () => {
      while (!isServed) await readers.read(32);
    };
    for (let reader = 0; reader < 200; reader++) void flood();
    void readers.read(1e5).then(() => (isServed = true));
    for (; !isServed && replies < 200; replies++) {
      put(Buffer.alloc(4096));
      await settle();
    }
    expect(replies).toBeLessThan(200);
  },
);

test('small reads cannot starve a large one of replies that are shorter than the reserve', () =>
  inVirtualTime(async () => {
    const { readers, put } = buffered();
    readers.prefetchBytes = BUFFER_BYTES;
    void readers.read(1e6);
    let small = 0;
    for (let second = 0; second < 30; second++, await sleep(1000)) {
      put(Buffer.alloc(1000));
      small += readers.takeReady(1000).filled;
    }
    expect(small).toSatisfy((bytes) => bytes >= 9000 && bytes <= 21_000);
  }, 60_000));

test('an aborted reader gives its place up, and takes no more bytes', async () => {
  const { readers, put } = buffered();
  const controller = new AbortController();
  const { signal } = controller;
  const aborted = [1000, 4, 4].map((count) => readers.read(count, { signal }));
  const next = readers.read(4);
  put('lost');
  controller.abort();
  put('four');
  const ends = await Promise.allSettled([...aborted, readers.take(4, { signal })]);
  expect([await textOf(next), new Set(ends.map(({ status }) => status))]).toEqual([
    'four',
    new Set(['rejected']),
  ]);
});

test('a reader that refuses what is in the buffer holds no other up, and asks only its own devices', async () => {
  const [weak, strong] = [bareConnection(), bareConnection()];
  const { readers, put } = buffered([weak, strong]);
  readers.prefetchBytes = 4;
  const choosy = readers.read(4, { accepts: (connection) => connection === strong });
  put('weak', weak);
  expect([readers.wants(weak), readers.wants(strong)]).toEqual([false, true]);
  expect(await textOf(readers.read(2))).toBe('we');
  put('good', strong);
  expect(await textOf(choosy)).toBe('good');
});

test('a fresh read leaves older bytes to others, but no more than are kept ready', async () => {
  const { readers, buffer, put, connection } = buffered();
  readers.prefetchBytes = 4;
  for (const text of ['gone', 'kept']) put(text, connection, 5);
  const fresh = readers.read(3, { notBeforeMs: 6 });
  expect([buffer.available(), readers.wants(connection)]).toEqual([4, true]);
  put('new', connection, 6);
  expect([await textOf(fresh), String(readers.takeReady(9).bytes)]).toEqual(['new', 'kept']);
});

test('a failure rejects waiting and later reads with its first cause', async () => {
  const { readers, stopper } = buffered();
  const [first, waiting] = [new Error('first'), [readers.read(1), readers.take(1e6)]];
  stopper.abort(first);
  stopper.abort(new Error('second'));
  for (const read of [...waiting, readers.read(0)]) await expect(read).rejects.toBe(first);
});
