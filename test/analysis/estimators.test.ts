import fc from 'fast-check';
import { expect, test } from 'vitest';
import { judgeClaim } from '../../src/analysis/claim-support.js';
import { bitsOf, upperBound } from '../../src/analysis/estimators/estimator.js';
import { lag } from '../../src/analysis/estimators/lag.js';
import { lz78y } from '../../src/analysis/estimators/lz78y.js';
import { multiMcw } from '../../src/analysis/estimators/multi-mcw.js';
import { multiMmc } from '../../src/analysis/estimators/multi-mmc.js';
import { HitTally } from '../../src/analysis/estimators/prediction.js';
import { suffixArray } from '../../src/analysis/estimators/suffix-array.js';
import { tuples } from '../../src/analysis/estimators/tuples.js';
import { histogramOf } from '../../src/analysis/histogram.js';
import { assessEntropy } from '../../src/index.js';
import { noise } from '../helpers/reference.js';

// The fast estimators against the standard's definitions, written out as plainly as can be.

/** Noise, some of it copied from a little earlier. */
const samplesOf = (least: number, most: number) =>
  fc
    .tuple(
      fc.integer({ min: least, max: most }),
      fc.constantFrom(2, 3, 16, 256),
      fc.integer({ min: 1, max: 140 }),
      fc.constantFrom(0, 100, 250, 256),
    )
    .map(([length, symbols, period, copying]) => {
      const dice = noise(length, period);
      const values = Uint8Array.from(noise(length, length), (byte) => byte % symbols);
      for (let at = period; at < length; at++)
        if (dice[at] < copying) values[at] = values[at - period];
      return { values, symbols };
    });

function bump(counts: Map<unknown, number>, key: unknown) {
  counts.set(key, 1 + (counts.get(key) ?? 0));
}

/** The commonest key, the largest on a tie, and its count. */
const top = (counts?: Map<number, number>) =>
  [...(counts ?? [])].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [undefined, 0];

function scoreboard(
  { values, symbols },
  first: number,
  predict: (at: number) => (number | undefined)[],
) {
  const tally = new HitTally();
  const scores = new Array(128).fill(0);
  let winner = 0;
  for (let at = first; at < values.length; at++) {
    const predictions = predict(at);
    if (predictions[winner] !== undefined) tally.record(Number(predictions[winner] === values[at]));
    predictions.forEach((guess, which) => {
      if (guess === values[at] && ++scores[which] >= scores[winner]) winner = which;
    });
  }
  return tally.estimate(values.length - first, symbols);
}

test('the suffix array is the sorted suffixes', () => {
  fc.assert(
    fc.property(samplesOf(1, 400), ({ values, symbols }) => {
      const sorted = [...values.keys()].sort((a, b) =>
        Buffer.compare(values.subarray(a), values.subarray(b)),
      );
      expect([...suffixArray(values, symbols)]).toEqual(sorted);
    }),
    { numRuns: 300 },
  );
});

test('t-tuple and LRS count every tuple', () => {
  fc.assert(
    fc.property(samplesOf(20, 400), (samples) => {
      const text = Buffer.from(samples.values).toString('latin1');
      const shares = [[], []];
      for (let width = 1; ; width++) {
        const counts = new Map();
        const places = text.length - width + 1;
        for (let at = 0; at < places; at++) bump(counts, text.slice(at, at + width));
        const most = Math.max(...counts.values());
        if (most < 2) break;
        const pairs = [...counts.values()].reduce((sum, count) => sum + count * (count - 1), 0);
        shares[most >= 35 ? 0 : 1].push(
          (most >= 35 ? most / places : pairs / (places * (places - 1))) ** (1 / width),
        );
      }
      const expected = shares.map((all) =>
        all.length > 0
          ? expect.closeTo(bitsOf(upperBound(Math.max(...all), text.length)), 9)
          : null,
      );
      expect(tuples(samples)).toEqual(expected);
    }),
    { numRuns: 40 },
  );
});

test('lag follows all 128 lags', () => {
  fc.assert(
    fc.property(samplesOf(20, 6000), (samples) => {
      const predict = (at) =>
        Array.from({ length: 128 }, (_, which) => samples.values[at - which - 1]);
      expect(lag(samples)).toBe(scoreboard(samples, 1, predict));
    }),
    { numRuns: 25 },
  );
});

test('MultiMCW counts each window anew', () => {
  fc.assert(
    fc.property(samplesOf(4096, 4600), (samples) => {
      const modeOf = (window: Uint8Array) => {
        const counts = histogramOf(window);
        const most = Math.max(...counts);
        return window.findLast((value) => counts[value] === most);
      };
      const predict = (at) =>
        [63, 255, 1023, 4095].map((size) =>
          at < size ? undefined : modeOf(samples.values.subarray(at - size, at)),
        );
      expect(multiMcw(samples)).toBe(scoreboard(samples, 63, predict));
    }),
    { numRuns: 5 },
  );
});

test('MultiMMC and LZ78Y keep a table of contexts', () => {
  fc.assert(
    fc.property(samplesOf(20, 600), (samples) => {
      const { values, symbols } = samples;
      const text = Buffer.from(values).toString('latin1');
      const contexts = (at) =>
        Array.from({ length: Math.min(16, at) }, (_, order) => text.slice(at - order - 1, at));
      const follow = (table: Map<string, Map<number, number>>, at: number) => {
        for (const context of contexts(at - 1))
          bump(table.get(context) ?? table.set(context, new Map()).get(context), values[at - 1]);
        return contexts(at).map((context) => top(table.get(context)));
      };
      const models = new Map();
      const dictionary = new Map();
      const tally = new HitTally();
      expect(multiMmc(samples)).toBe(
        scoreboard(samples, 2, (at) => follow(models, at).map(([guess]) => guess)),
      );
      for (let at = 17; at < values.length; at++) {
        const [guess] = follow(dictionary, at).reduce((a, b) => (b[1] >= a[1] ? b : a));
        tally.record(Number(guess === values[at]));
      }
      expect(lz78y(samples)).toBe(tally.estimate(values.length - 17, symbols));
    }),
    { numRuns: 30 },
  );
});

test.each([
  ['even bytes', (byte) => byte, 7, true],
  ['one value at 2^-6', (byte) => (byte < 4 ? 0 : byte), 6, true],
  ['one value at 2^-6', (byte) => (byte < 4 ? 0 : byte), 7, false],
  ['bytes that come twice', (_, at, bytes) => bytes[at & ~1], 7, false],
])('%s, case %#', async (_, shape, claim, supported) => {
  const bytes = noise(30_000).map(shape);
  expect(judgeClaim(await assessEntropy(bytes), histogramOf(bytes), claim).supported).toBe(
    supported,
  );
});
