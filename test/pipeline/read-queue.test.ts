import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ReadQueue, TURN } from '../../src/pipeline/read-queue.js';
import { noise } from '../helpers/reference.js';

const settle = () => new Promise(setImmediate);

test('any readers share any replies with no byte lost or given twice', async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 5000 }), { minLength: 1, maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(sizes, fc.integer({ min: 1, max: 7000 }), async (words, replyWords) => {
      const queue = new ReadQueue(() => {});
      const reads = Promise.all(words.map((count) => queue.read(8 * count)));
      const all = noise(8 * words.reduce((a, b) => a + b));
      for (let at = 0; queue.wantsMore; at += 8 * replyWords)
        queue.put(all.subarray(at, at + 8 * replyWords));
      const sorted = (bytes: Buffer) =>
        Buffer.from(new BigUint64Array(Uint8Array.from(bytes).buffer).sort().buffer);
      expect(sorted(Buffer.concat(await reads)).equals(sorted(all))).toBe(true);
    }),
    { numRuns: 40 },
  );
});

test.each([
  [32, 0],
  [TURN, 3],
])('a read of %i bytes waits for %i turns of three large readers', async (count, turns) => {
  const queue = new ReadQueue(() => {});
  for (let reader = 0; reader < 3; reader++) void queue.read(1e6);
  let [isServed, given] = [false, 0];
  void queue.read(count).then(() => (isServed = true));
  for (; !isServed; given += 1024) {
    queue.put(Buffer.alloc(1024));
    await settle();
  }
  expect(given).toBeLessThanOrEqual(turns * TURN + Math.max(count, 1024));
});

test('a flood of small reads leaves a large one its turn', async () => {
  const queue = new ReadQueue(() => {});
  for (let reader = 0; reader < 5000; reader++) void queue.read(32);
  const large = queue.read(TURN);
  queue.put(Buffer.alloc(2 * TURN));
  expect(await large).toHaveLength(TURN);
});

test('an aborted reader gives its place up, and takes no byte', async () => {
  const queue = new ReadQueue(() => {});
  const controller = new AbortController();
  const aborted = Array.from({ length: 50 }, () => queue.read(1000, controller.signal));
  const next = queue.read(4);
  queue.put(Buffer.from('four'));
  controller.abort();
  const ends = await Promise.allSettled(aborted);
  expect([String(await next), new Set(ends.map(({ status }) => status))]).toEqual([
    'four',
    new Set(['rejected']),
  ]);
});
