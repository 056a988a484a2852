import { describe, expect } from 'vitest';
import { provenance } from '../helpers/reference.js';
import { getrnd, summaryOf } from '../helpers/run.js';
import { test } from '../helpers/test.js';

describe.concurrent.each([
  ['tl200', 50_000],
  ['swiftrng-pro', 16_000],
] as const)('%s', (model, block) => {
  const download = async (plug, faults: string[], ...flags: string[]) => {
    const rig = await plug(model, ...faults.flatMap((fault) => ['--fault', fault]));
    const args = ['-d', rig.path, '-n', 5 * block, '--json', '--condition', 'none', ...flags];
    const result = await getrnd('download', ...args);
    return { ...result, origins: provenance(result.stdout, rig.replies(), block) };
  };

  test.for([
    ['constant', 'repetition count'],
    ['biased', 'adaptive proportion'],
    ['stuck-bit', 'stuck bit'],
    ['counter', 'counter'],
    ['looping-packet', 'loop|adaptive proportion'],
    ['replayed-reply', 'replay'],
    ['lasting-bad-status', 'status 7'],
  ])(
    '%s is exit 5, with no byte out of the bad reply or the one before',
    async ([fault, name], { plug }) => {
      const { code, stderr, origins } = await download(plug, [`${fault}@4`]);
      expect([code, stderr]).toEqual([5, expect.stringMatching(`error: .*(${name})`)]);
      // Reply 2 is still held at the failure if reply 3 begins with a zero.
      expect([[], [2]]).toContainEqual(origins);
    },
  );

  test('status 7 from the third reply on makes no key', async ({ plug }) => {
    const { path } = await plug(model, '--fault', 'lasting-bad-status@3');
    const refusal = { code: 5, text: '', stderr: expect.stringContaining('status 7') };
    expect(await getrnd('seed', '-d', path)).toMatchObject(refusal);
  });

  test('a hash does not hide a dead source', async ({ plug }) => {
    const { code, text } = await download(plug, ['constant'], '--condition', 'sha256');
    expect([code, text]).toEqual([5, '']);
  });

  test('one alarm costs its reply, the one before, and a new start-up test', async ({ plug }) => {
    const { code, stderr, origins } = await download(plug, ['alarm@3']);
    expect([code, origins, summaryOf(stderr).alarms]).toEqual([0, [5, 6, 7, 8, 9], 1]);
    expect(stderr).toContain('alarm from the repetition count test');
  });

  test('a third alarm is a failure', async ({ plug }) => {
    const { code, stderr, origins } = await download(plug, ['alarm@2', 'alarm@3', 'alarm@6']);
    expect([code, origins, stderr]).toEqual([5, [], expect.stringContaining('third alarm')]);
  });

  test('an uneven source within its claim passes, and fails a higher one', async ({ plug }) => {
    const { code, origins } = await download(plug, ['uneven']);
    expect([code, origins]).toEqual([0, [2, 3, 4, 5, 6]]);
    const claimed = await download(plug, ['biased'], '--min-entropy', '1.5');
    expect([claimed.code, summaryOf(claimed.stderr).minEntropy]).toEqual([0, 1.5]);
  });

  test('a raw source is reported on but not filtered, up to a failure', async ({ plug }) => {
    const raw = ['--source', model === 'tl200' ? 'raw' : 'noise1'];
    const faults = ['alarm@2', 'alarm@3', 'alarm@4', 'stuck-bit@6'];
    const { code, stderr, origins } = await download(plug, faults, ...raw);
    expect([code, origins, summaryOf(stderr).alarms]).toEqual([0, [2, 3, 4, 5, 6], 5]);
    expect((await download(plug, ['constant@3'], ...raw)).code).toBe(5);
  });

  test('--no-health-tests passes a dead source, but not a bad status', async ({ plug }) => {
    const { code, stdout } = await download(plug, ['constant'], '--no-health-tests');
    expect([code, new Set(stdout).size]).toEqual([0, 1]);
    expect((await download(plug, ['lasting-bad-status'], '--no-health-tests')).code).toBe(5);
  });
});

test('--profile is set first, and otherwise left alone', async ({ plug }) => {
  const rig = await plug('swiftrng');
  await getrnd('download', '-d', rig.path, '-n', 1, '--profile', 3);
  await getrnd('download', '-d', rig.path, '-n', 1);
  expect(rig.letters()).toMatch(/^mvs3x+mvsx+$/);
});
