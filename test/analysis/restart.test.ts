import { describe, expect, test } from 'vitest';
import { adviceFor } from '../../src/analysis/advice.js';
import { byColumns, matrixOf } from '../../src/analysis/restart/matrix.js';
import { cutoffFor, isOverCutoff, sanityCheck } from '../../src/analysis/restart/sanity-check.js';
import { assessRestarts } from '../../src/index.js';
import { noise } from '../helpers/reference.js';

const said = (text: string) => expect.stringContaining(text);

/** Restarts of perfect bytes, each of which `change` may alter. */
function restarts(count: number, length: number, change?: (row: Buffer, at: number) => unknown) {
  return Array.from({ length: count }, (_, at) => {
    const row = noise(length, `restart ${at}`);
    change?.(row, at);
    return row;
  });
}

describe('the sanity check', () => {
  test("has the cutoffs of NIST's tool, to within its simulation", () => {
    const alpha = 1 - 0.99 ** (1 / 2000);
    expect([cutoffFor(1000, 7.2, alpha), cutoffFor(1000, 0.85, alpha)]).toEqual([25, 624]);
  });

  test.for([
    [20, 100, 1],
    [100, 20, 2],
    [30, 30, 8],
  ])(
    'fails under 1 in 100 of %i restarts of %i samples of exactly %i bits',
    ([count, each, bits]) => {
      const all = noise(1000 * count * each).map((byte) => byte >> (8 - bits));
      let failures = 0;
      for (let start = 0; start < all.length; start += count * each) {
        const samples = all.subarray(start, start + count * each);
        const matrix = { samples, restarts: count, samplesEach: each };
        const { rows, columns } = sanityCheck(matrix, byColumns(matrix), bits);
        if (isOverCutoff(rows) || isOverCutoff(columns)) failures++;
      }
      expect(failures).toBeLessThanOrEqual(10);
    },
  );

  test('reads a column as one place of each restart', () => {
    const matrix = matrixOf([Uint8Array.of(9, 1, 2, 3), Uint8Array.of(9, 4, 5, 6, 7)], 1, 3);
    expect([...byColumns(matrix)]).toEqual([1, 4, 2, 5, 3, 6]);
  });
});

describe('the restart test', () => {
  test('passes perfect bits that are too few for the compression estimate', async () => {
    const bits = restarts(20, 305).map((row) => row.map((byte) => byte & 1));
    expect(await assessRestarts(bits, { minEntropy: 1 })).toMatchObject({
      findings: [],
      restart: { passed: true, restarts: 20, samplesEach: 305 },
    });
  });

  test('names the samples to skip, and passes once they are skipped', async () => {
    const rows = restarts(20, 200, (row) => row.set(noise(40, 'the same')));
    const failed = await assessRestarts(rows, { minEntropy: 6, skip: 10 });
    expect(failed).toMatchObject({
      minEntropy: null,
      findings: [{ kind: 'weak-start', length: 40, message: said('--skip 40') }],
    });
    expect(await assessRestarts(rows, { minEntropy: 6, skip: 40 })).toMatchObject({
      restart: { passed: true, samplesEach: 160 },
    });
  });

  test.for([
    [
      'a start that is stuck at a new value each time',
      (row: Buffer) => row.fill(row[0], 0, 30),
      { kind: 'weak-start', length: 30 },
    ],
    [
      'a replay that was joined at another moment',
      (row: Buffer, at: number) => at === 30 && row.set(noise(200, 'restart 4').subarray(77)),
      { kind: 'repeat', restarts: [5, 31], length: 123, message: said('seed') },
    ],
    [
      'a fixed seed',
      (row: Buffer) => row.set(noise(200)),
      { kind: 'repeat', restarts: [1, 2], message: said('39 restarts in all') },
    ],
    [
      'one fixed place',
      (row: Buffer) => row.fill(7, 180, 181),
      { kind: 'bias', offset: 180, message: said('Sample 181') },
    ],
    [
      'one restart that sticks',
      (row: Buffer, at: number) => at === 8 && row.fill(0, 100),
      { kind: 'bias', message: said('restart 9') },
    ],
    [
      'a counter that goes on across restarts',
      (row: Buffer, at: number) => row.set(noise(200).map((byte) => byte + at)),
      { kind: 'predictable', message: said('counter') },
    ],
  ] as const)('explains %s', async ([, change, finding]) => {
    const { restart, findings } = await assessRestarts(restarts(40, 200, change), {
      minEntropy: 6,
    });
    expect([restart.passed, findings]).toMatchObject([false, [finding]]);
  });

  test.for([
    ['19 restarts', restarts(19, 100), { minEntropy: 4 }, 'too few'],
    ['19 samples', restarts(20, 30), { minEntropy: 4, skip: 11 }, 'too short'],
    ['no claim', restarts(20, 30), {}, 'min-entropy'],
    ['one array', noise(1000), { minEntropy: 4 }, 'a Uint8Array for each'],
    [
      'a claim over the width',
      restarts(20, 30).map((row) => row.map((byte) => byte & 3)),
      { minEntropy: 3 },
      'cannot hold',
    ],
  ] as const)('refuses %s', async ([, rows, options, message]) => {
    await expect(assessRestarts(rows, options)).rejects.toMatchObject({
      code: 'usage',
      message: said(message),
    });
  });
});

describe('the advice', () => {
  test('leaves a quarter of the estimate as a margin', () => {
    expect(adviceFor(5.4, 8)).toEqual({
      claim: 4,
      bytesFor256Bits: 80,
      repetitionCutoff: 9,
      proportionCutoff: 71,
      window: 512,
      alpha: 2 ** -30,
    });
  });

  test('has the longer window for single bits', () => {
    expect(adviceFor(0.85, 1)).toMatchObject({ claim: 0.63, bytesFor256Bits: 508, window: 1024 });
  });

  test('is withheld under the lowest claim', () => expect(adviceFor(0.13, 8)).toBeNull());
});
