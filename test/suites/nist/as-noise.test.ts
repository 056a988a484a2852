import { readFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { nistFile } from '../../helpers/nist.js';
import { getrnd, summaryOf } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';

describe.each([
  ['tl200', 50_000],
  ['swiftrng', 16_000],
  ['swiftrng-pro', 16_000],
])('as the noise of a %s', (model, block) => {
  // Of a million bytes, a TL200's start-up test takes 50 kB, and as much is held back.
  const download = ({ path }) =>
    getrnd('download', '-d', path, '-n', '900kB', '--condition', 'none', '--json');

  test('truerand_8bit.bin passes unchanged', async ({ plug }) => {
    const file = nistFile('truerand_8bit.bin');
    const { code, stdout, stderr } = await download(await plug(model, '--noise', file));
    expect([code, summaryOf(stderr).alarms]).toEqual([0, 0]);
    expect(stdout.equals(readFileSync(file).subarray(block, block + 900_000))).toBe(true);
  });

  test('biased-random-bytes.bin is stopped', async ({ plug }) => {
    const rig = await plug(model, '--noise', nistFile('biased-random-bytes.bin'));
    expect(await download(rig)).toMatchObject({ code: 5, text: '' });
  });
});

describe('normal.bin, with 5.6 bits a byte at best,', () => {
  const download = (...flags: string[]) =>
    getrnd('download', '-d', `emulator,noise=${nistFile('normal.bin')}`, '-n', '884kB', ...flags);

  test('is stopped at a claim of 7', async () => {
    expect(await download()).toMatchObject({ code: 5, text: '' });
  });

  test('passes at a claim of 4, and shows its margin', async () => {
    const { code, stderr } = await download('--min-entropy', '4', '--json');
    const { alarms, margin } = summaryOf(stderr);
    expect([code, alarms]).toEqual([0, 0]);
    expect(margin.recent).toBeCloseTo(5.65, 1);
  });
});
