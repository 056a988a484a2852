import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TURN } from '../../src/pipeline/read-queue.js';
import { BUFFER_BYTES } from '../../src/service/supply.js';
import { noise } from '../helpers/reference.js';
import { bareOpening, stocked } from '../helpers/stocked.js';
import { inVirtualTime } from '../helpers/virtual-time.js';

const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
const settle = () => new Promise(setImmediate);
const textOf = async (reading) => String((await reading).bytes);

test('any readers share any replies with no byte lost or given twice', async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 5000 }), { minLength: 1, maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(sizes, fc.integer({ min: 1, max: 7000 }), async (words, replyWords) => {
      const { queue, put, opening } = stocked();
      const reads = Promise.all(words.map(async (count) => (await queue.read(8 * count)).bytes));
      const all = noise(8 * words.reduce((a, b) => a + b));
      for (let at = 0; queue.wants(opening); at += 8 * replyWords)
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
  [TURN, 0, 3],
])(
  'a read of %i bytes, with %i kept ready, waits for at most %i turns of three large readers',
  async (count, keptReady, turns) => {
    const { queue, put } = stocked();
    queue.keptReady = keptReady;
    for (let reader = 0; reader < 3; reader++) void queue.read(1e6);
    let [isServed, given] = [false, 0];
    void queue.read(count).then(() => (isServed = true));
    for (; !isServed; given += 4096) {
      put(Buffer.alloc(4096));
      await settle();
    }
    expect(given).toBeLessThanOrEqual(turns * TURN + Math.max(count, 4096));
  },
);

test('large readers leave a reserve, from which smaller ones are served at once', async () => {
  const { queue, put, opening } = stocked();
  queue.keptReady = BUFFER_BYTES;
  void queue.read(1e6);
  put(Buffer.alloc(16_000));
  void queue.read(4096);
  expect([(await queue.read(32)).filled, queue.takeReady(200).filled]).toEqual([32, 200]);
  queue.keptReady = 1;
  expect(queue.wants(opening)).toBe(true);
});

test.each([0, BUFFER_BYTES])(
  'a flood of small reads leaves a large one its turn, with %i kept ready',
  async (keptReady) => {
    const { queue, put } = stocked();
    queue.keptReady = keptReady;
    let [isServed, replies] = [false, 0];
    const flood = async () => {
      while (!isServed) await queue.read(32);
    };
    for (let reader = 0; reader < 200; reader++) void flood();
    void queue.read(1e5).then(() => (isServed = true));
    for (; !isServed && replies < 200; replies++) {
      put(Buffer.alloc(4096));
      await settle();
    }
    expect(replies).toBeLessThan(200);
  },
);

test('small reads cannot starve a large one of replies that are shorter than the reserve', () =>
  inVirtualTime(async () => {
    const { queue, put } = stocked();
    queue.keptReady = BUFFER_BYTES;
    void queue.read(1e6);
    let small = 0;
    for (let second = 0; second < 30; second++, await sleep(1000)) {
      put(Buffer.alloc(1000));
      small += queue.takeReady(1000).filled;
    }
    expect(small).toSatisfy((bytes) => bytes >= 9000 && bytes <= 21_000);
  }, 60_000));

test('an aborted reader gives its place up, and takes no more bytes', async () => {
  const { queue, put } = stocked();
  const controller = new AbortController();
  const { signal } = controller;
  const aborted = [1000, 4, 4].map((count) => queue.read(count, { signal }));
  const next = queue.read(4);
  put('lost');
  controller.abort();
  put('four');
  const ends = await Promise.allSettled([...aborted, queue.take(4, { signal })]);
  expect([await textOf(next), new Set(ends.map(({ status }) => status))]).toEqual([
    'four',
    new Set(['rejected']),
  ]);
});

test('a reader that refuses what is in stock holds no other up, and asks only its own devices', async () => {
  const [weak, strong] = [bareOpening(), bareOpening()];
  const { queue, put } = stocked([weak, strong]);
  queue.keptReady = 4;
  const choosy = queue.read(4, { admits: (opening) => opening === strong });
  put('weak', weak);
  expect([queue.wants(weak), queue.wants(strong)]).toEqual([false, true]);
  expect(await textOf(queue.read(2))).toBe('we');
  put('good', strong);
  expect(await textOf(choosy)).toBe('good');
});

test('a fresh read leaves older bytes to others, but no more than are kept ready', async () => {
  const { queue, stock, put, opening } = stocked();
  queue.keptReady = 4;
  for (const text of ['gone', 'kept']) put(text, opening, 5);
  const fresh = queue.read(3, { notBeforeMs: 6 });
  expect([stock.available(), queue.wants(opening)]).toEqual([4, true]);
  put('new', opening, 6);
  expect([await textOf(fresh), String(queue.takeReady(9).bytes)]).toEqual(['new', 'kept']);
});

test('a failure rejects waiting and later reads with its first cause', async () => {
  const { queue } = stocked();
  const [first, waiting] = [new Error('first'), [queue.read(1), queue.take(1e6)]];
  queue.fail(first);
  queue.fail(new Error('second'));
  for (const read of [...waiting, queue.read(0)]) await expect(read).rejects.toBe(first);
});
