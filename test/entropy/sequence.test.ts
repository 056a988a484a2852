import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawSequence, resolveRange } from '../../src/entropy/sequence.js';
import { noise } from '../helpers/reference.js';

let draws = 0;
const random = async (count: number) => noise(count, draws++);
const LIMIT = Number.MAX_SAFE_INTEGER;

test('numbers are distinct safe integers within any range', async () => {
  const span = fc.oneof(
    fc.nat(300),
    fc.maxSafeNat(),
    fc.constantFrom(2 ** 32 - 1, 2 ** 32, Infinity),
  );
  await fc.assert(
    fc.asyncProperty(fc.maxSafeInteger(), span, fc.nat(200), async (min, width, more) => {
      const max = Math.min(LIMIT, min + width);
      const count = 1 + Math.min(more, max - min);
      const numbers = await drawSequence(resolveRange({ min, max, count }), random);
      expect(new Set(numbers).size).toBe(count);
      expect(numbers.every((n) => Number.isSafeInteger(n) && n >= min && n <= max)).toBe(true);
    }),
    { numRuns: 300 },
  );
});

// Over every possible input, each outcome must be reached by exactly as many inputs as any other.
test.each([
  [{ min: 1, max: 3, count: 3 }, 6],
  [{ min: -2, max: 2, count: 3 }, 60],
  [{ min: 1, max: 7, count: 7 }, 5040],
  [{ min: 1, max: 7, count: 2 }, 42],
  [{ min: 1, max: 100, count: 1 }, 100],
])('%j is exactly unbiased', async (range, outcomes) => {
  const tally = new Map<string, number>();
  for (let input = 0; input < 65_536; input++) {
    const supply = [Uint8Array.of(input, input >> 8)];
    const read = () => (supply.length > 0 ? Promise.resolve(supply.pop()) : Promise.reject());
    const outcome = await drawSequence(range, read).then(String, () => undefined);
    if (outcome) tally.set(outcome, 1 + (tally.get(outcome) ?? 0));
  }
  expect([tally.size, new Set(tally.values()).size]).toEqual([outcomes, 1]);
});

test('a shuffle takes little more than the bits that its order holds', async () => {
  const count = 70_000;
  let bytes = 0;
  await drawSequence({ min: 1, max: count, count }, (wanted) => {
    const length = Math.min(wanted, 100);
    bytes += length;
    return random(length);
  });
  let held = 0;
  for (let left = 2; left <= count; left++) held += Math.log2(left);
  expect((8 * bytes) / held).toBeGreaterThanOrEqual(1);
  expect((8 * bytes) / held).toBeLessThan(1.05);
});

test.each([
  [-LIMIT, LIMIT],
  [0, 3 * 2 ** 31],
  [-(2 ** 40), 2 ** 41],
])('thirds of %i to %i, and odd and even, come up alike', async (min, max) => {
  const numbers = await drawSequence({ min, max, count: 30_000 }, random);
  const cells = [0, 0, 0, 0, 0, 0];
  for (const n of numbers) cells[2 * Math.floor((3 * (n - min)) / (max - min)) + Math.abs(n % 2)]++;
  // Six standard deviations: about one false failure in 10^8.
  for (const cell of cells) expect(Math.abs(cell - 5000)).toBeLessThan(390);
});
