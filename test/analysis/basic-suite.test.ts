import { expect, test } from 'vitest';
import { BasicSuite } from '../../src/analysis/basic-suite.js';
import { testRandomness } from '../../src/index.js';
import { bias, flawed, lag, place, type Flaw } from '../helpers/flaws.js';
import { noise } from '../helpers/reference.js';

/** Beyond this size the suite keeps its tables from one verdict to the next. */
const SMALL = 2 ** 20;

test.for([false, true])(
  'asking for a verdict changes no later one (threads: %s)',
  async (isLarge) => {
    const bytes = flawed(lag(37, 0.02), SMALL + 80_001);
    // The looks fall within a run, within the shortest repeat, and within words and pages.
    bytes.fill(7, 9990, 10_010).copyWithin(SMALL + 4990, 1000, 1032);
    const suite = new BasicSuite({ isLarge });
    let start = 0;
    const ends = [10_001, SMALL + 5003, SMALL + 5015, bytes.length];
    const results = [];
    for (const end of ends) {
      await suite.add(bytes.subarray(start, end));
      start = end;
      results.push((await suite.result()).result);
    }
    await suite.close();
    expect(results.map((result) => result.bytes)).toEqual(ends);
    expect(results.at(-1)).toEqual(await testRandomness(bytes));
    expect(results.at(-1).findings.map(({ kind }) => kind)).toEqual([
      'repeat',
      'run',
      'correlation',
    ]);
  },
);

test.for<[string, Flaw]>([
  ['a correlation', lag(1, 0.02)],
  ['a bias', bias(0.02)],
  ['a biased top bit, which moves the mean too', place(0, 8, 0.06)],
  ['a run', (bytes) => bytes.fill(0, 100, 108)],
])('a small share of the odds passes %s that all of them would fail', async ([, flaw]) => {
  const suite = new BasicSuite();
  await suite.add(flawed(flaw, 20_000));
  expect((await suite.result()).result.verdict).toBe('fail');
  expect((await suite.result(1e-20)).result.failed).toEqual([]);
});

test.each([0, 1, 7, 23, 24, 2503])('%i bytes are too few for a verdict', async (length) => {
  const suite = new BasicSuite({ mostBytes: length });
  await suite.add(noise(length));
  await expect(suite.finish()).rejects.toThrow(`${length} bytes are too few`);
});

test('a suite that had too few bytes goes on', async () => {
  const suite = new BasicSuite();
  await suite.add(noise(100));
  await expect(suite.result()).rejects.toThrow('too few');
  await suite.add(noise(3000, 'more'));
  expect((await suite.result()).result).toMatchObject({ bytes: 3100, verdict: 'pass' });
});
