import { describe, expect } from 'vitest';
import { isRising, provenance } from '../helpers/reference.js';
import { getrnd, start, summaryOf, until } from '../helpers/run.js';
import { AGAIN_IF_STALLED, IF_STALLED } from '../helpers/stall.js';
import { test } from '../helpers/test.js';

const RAW = ['--condition', 'none', '--json'];

describe.concurrent.each([
  ['tl200', 50_000],
  ['swiftrng-pro', 16_000],
] as const)('%s', (model, block) => {
  test.for(['silence', 'silence@4', 'garbled', 'garbled@4'])(
    '%s is exit 4',
    async (fault, { plug }) => {
      const rig = await plug(model, '--fault', fault);
      const { code, stdout, stderr } = await getrnd('download', '-d', rig.path, ...RAW);
      expect(code).toBe(4);
      expect(stderr).toMatch(fault.startsWith('silence') ? /error: .*silent/ : /error: .*garbled/);
      expect([[], [2], [2, 3]]).toContainEqual(provenance(stdout, rig.replies(), block));
    },
  );

  test.for([
    ['lost-byte@3', 1],
    ['extra-byte@3', 1],
    ['skipped-reply@3', 1],
    ['bad-status@3', 1],
    ['late-reply@3', 1],
    ['old-reply', 0],
    ['ragged', 0],
  ] as const)(
    'recovers from %s with no wrong byte',
    AGAIN_IF_STALLED,
    async ([fault, retries], { plug }) => {
      const rig = await plug(model, '--fault', fault);
      const { code, stdout, stderr } = await getrnd(
        'download',
        '-d',
        rig.path,
        '-n',
        4 * block,
        ...RAW,
      );
      expect([code, stdout.length]).toEqual([0, 4 * block]);
      const origins = provenance(stdout, rig.replies(), block);
      expect(isRising(origins), String(origins)).toBe(true);
      const doubt = fault.startsWith('late') ? IF_STALLED : undefined;
      if (retries === 0) expect([origins, summaryOf(stderr).retries]).toEqual([[2, 3, 4, 5], 0]);
      else
        expect([origins.includes(3), summaryOf(stderr).retries >= 1], doubt).toEqual([false, true]);
    },
  );

  test('an unplug is exit 4', async ({ plug }) => {
    const rig = await plug(model, '--fault', 'unplug@6');
    const { code, stdout, stderr } = await getrnd('download', '-d', rig.path, ...RAW);
    expect([code, stderr]).toEqual([4, expect.stringContaining('unplugged')]);
    expect(isRising(provenance(stdout, rig.replies(), block))).toBe(true);
  });

  test('a second process is told "busy", and the first stream stays whole', async ({ plug }) => {
    const rig = await plug(model, '--pace');
    const first = start(['download', '-d', rig.path, ...RAW]);
    await until(() => first.seen.bytes > 0);
    if (model !== 'tl200') first.child.stdout.pause(); // Or it would fill the memory meanwhile.
    const second = await getrnd('download', '-d', rig.path, '-n', 1);
    expect([second.code, second.text]).toEqual([3, '']);
    expect(second.stderr).toContain('busy');
    const listed = JSON.parse((await getrnd('list', '-d', rig.path, '--json')).text);
    expect(listed.at(-1)).toMatchObject({ port: rig.path, state: 'busy' });
    const sofar = first.seen.bytes;
    first.child.stdout.resume();
    await until(() => first.seen.bytes > sofar + 3 * block);
    first.child.kill('SIGINT');
    const { code, stdout, stderr } = await first.done;
    expect([code, summaryOf(stderr).retries]).toEqual([0, 0]);
    expect(Buffer.concat(rig.replies().slice(1)).subarray(0, stdout.length).equals(stdout)).toBe(
      true,
    );
  });
});

describe.concurrent('a TL200', () => {
  test('that ignores its first 5 s is waited for', async ({ plug }) => {
    const rig = await plug('tl200', '--fault', 'slow-start');
    const { code, stdout } = await getrnd('download', '-d', rig.path, '-n', 1000, ...RAW);
    expect([code, provenance(stdout, rig.replies(), 50_000)]).toEqual([0, [2]]);
    expect(rig.letters()).toMatch(/^m{2,}vsx+$/);
  });

  test.for(['combined', 'device-hmac'])(
    'at profile 1 never times out on %s',
    async (source, { plug }) => {
      const rig = await plug('tl200', '--pace', '--profile', '1');
      const { code, stderr } = await getrnd(
        'download',
        '-d',
        rig.path,
        '-n',
        '32kB',
        '--source',
        source,
        '--json',
      );
      expect([code, summaryOf(stderr).retries]).toEqual([0, 0]);
    },
  );

  test('still sending to a killed process is drained', async ({ plug }) => {
    const rig = await plug('tl200', '--pace', '--profile', '1');
    const killed = start(['download', '-d', rig.path]);
    await until(() => rig.letters().endsWith('x'));
    killed.child.kill('SIGKILL');
    await killed.done;
    const { code, stdout } = await getrnd('download', '-d', rig.path, '-n', 100, ...RAW);
    const unfinished = /^mvs(x+)m/.exec(rig.letters())[1].length;
    expect([code, provenance(stdout, rig.replies(), 50_000)]).toEqual([0, [unfinished + 2]]);
  });

  test('is not blamed for the time that the host was suspended', async ({ plug }) => {
    const rig = await plug('tl200', '--pace');
    const { child, seen, done } = start(['download', '-d', rig.path, '-n', '300kB', ...RAW]);
    await until(() => seen.bytes > 0);
    child.kill('SIGSTOP');
    setTimeout(() => child.kill('SIGCONT'), 3000);
    const { code, stderr } = await done;
    expect([code, summaryOf(stderr).retries]).toEqual([0, 0]);
  });
});
