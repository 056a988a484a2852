import { expect, test } from 'vitest';
import { isBeyondChance, surpriseOf } from '../../../src/analysis/findings/evidence.js';
import { Inspector } from '../../../src/analysis/findings/inspector.js';
import { binomialTailBound } from '../../../src/analysis/probability.js';
import { testRandomness } from '../../../src/index.js';
import { Dice } from '../../helpers/flaws.js';

/** Each row has so many samples, whose sizes rise by equal ratios from the least to the most. */
const SIZES = [
  { count: 8000, least: 2504, most: 3e4 },
  { count: 1900, least: 3e4, most: 3e5 },
  { count: 90, least: 3e5, most: 4e6 },
  { count: 10, least: 4e6, most: 1e8 },
].flatMap(({ count, least, most }) =>
  Array.from({ length: count }, (_, at) => Math.round(least * (most / least) ** (at / count))),
);
const CHANCES = [0.1, 0.01, 0.001, 0.0001];
/** A whole verdict is slower, and its searches for generators have no tail that a sample could show. */
const JUDGED_ONE_IN = 10;

test("no pattern's statistic has a longer tail than its bound", () => {
  const surprises: Record<string, number[]> = {};
  for (const [seed, size] of SIZES.entries()) {
    const search = new Inspector(null);
    search.add(new Dice(seed).bytes(size));
    for (const [name, signal] of Object.entries(search.signals())) {
      // Most small samples have no word that recurs.
      if (signal === undefined) continue;
      expect(isBeyondChance(signal), `${name} in ${size} bytes`).toBe(false);
      surprises[name] ??= [];
      surprises[name].push(surpriseOf(signal));
    }
  }
  for (const [name, values] of Object.entries(surprises)) {
    const counts = CHANCES.map((chance) => values.filter((s) => s > -Math.log(chance)).length);
    console.log(`${name}: of ${SIZES.length}, ${counts.join(', ')} under ${CHANCES.join(', ')}`);
    for (const [at, chance] of CHANCES.entries()) {
      if (counts[at] <= chance * SIZES.length) continue;
      expect.soft(binomialTailBound(counts[at], SIZES.length, chance), name).toBeGreaterThan(0.01);
    }
  }
});

test('sound samples pass', async () => {
  const sizes = SIZES.filter((_, at) => at % JUDGED_ONE_IN === JUDGED_ONE_IN - 1);
  for (const size of sizes) {
    const { failed } = await testRandomness(new Dice(`judged ${size}`).bytes(size));
    expect(failed, `${size} bytes`).toEqual([]);
  }
});
