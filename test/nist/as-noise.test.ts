import { readFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { nistFile } from '../support/nist.js';
import { getrnd, summaryOf } from '../support/run.js';
import { test } from '../support/test.js';

describe.each([
  ['tl200', 50_000],
  ['swiftrng', 16_000],
  ['swiftrng-pro', 16_000],
])('as the noise of a %s', (model, block) => {
  const download = ({ path }) =>
    getrnd('download', '-d', path, '-n', '950kB', '--condition', 'none', '--json');

  test('truerand_8bit.bin passes unchanged', async ({ plug }) => {
    const file = nistFile('truerand_8bit.bin');
    const { code, stdout, stderr } = await download(await plug(model, '--noise', file));
    expect([code, summaryOf(stderr).alarms]).toEqual([0, 0]);
    expect(stdout.equals(readFileSync(file).subarray(block, block + 950_000))).toBe(true);
  });

  test('biased-random-bytes.bin is stopped', async ({ plug }) => {
    const rig = await plug(model, '--noise', nistFile('biased-random-bytes.bin'));
    expect(await download(rig)).toMatchObject({ code: 5, text: '' });
  });
});
