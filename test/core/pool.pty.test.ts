import { readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { blocksOf, condition, noise, provenance } from '../helpers/reference.js';
import { getrnd, start, summaryOf, until } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const flagsFor = (...rigs) => rigs.flatMap(({ path }) => ['-d', path]);

/** Checks that every block is a different one of the rigs' replies, and counts them for each rig. */
function shares(output: Buffer, rigs) {
  const origins = rigs.map((rig) => provenance(output, rig.replies(), 16_000).filter(Boolean));
  expect(origins.flat()).toHaveLength(Math.ceil(output.length / 16_000));
  for (const found of origins) {
    expect(new Set(found).size).toBe(found.length);
    expect(found).not.toContain(1); // The start-up test's.
  }
  return origins.map((found) => found.length);
}

/** A name that can be pointed at one emulator after another. */
function socket(folder: string, name = 'port') {
  const path = join(folder, name);
  const point = (rig) => {
    rmSync(path, { force: true });
    symlinkSync(rig.path, path);
    return { ...rig, unplug: () => (rmSync(path), rig.unplug()) };
  };
  return { path, point };
}

describe.concurrent('several devices', () => {
  test('of two families each keep their own conditioner', async ({ plug }) => {
    const [tl, pro] = [await plug('tl200'), await plug('swiftrng-pro', '--pace')];
    const { code, stdout, stderr } = await getrnd(
      'download',
      ...flagsFor(tl, pro),
      '-n',
      '3MB',
      '--json',
    );
    const streams = [
      condition('sha256', Buffer.concat(tl.replies().slice(1)), 6),
      Buffer.concat(pro.replies().slice(1)),
    ];
    const used = [0, 0];
    for (const block of blocksOf(stdout, 32)) {
      const from = streams.findIndex((stream, i) =>
        stream.subarray(used[i], used[i] + 32).equals(block),
      );
      used[from] += 32;
    }
    expect([code, used[0] + used[1], Math.min(...used) > 0]).toEqual([0, 3e6, true]);
    expect(summaryOf(stderr).conditioner).toBe('sha256+none');
  });

  test('are not held back by a silent one', async ({ plug }) => {
    const rigs = [
      await plug('swiftrng-z', '--fault', 'silence@4'),
      await plug('swiftrng-z'),
      await plug('swiftrng-z', '--fault', 'silence'),
    ];
    const { code, stdout, stderr } = await getrnd('download', ...flagsFor(...rigs), '-n', '800kB');
    expect([code, shares(stdout, rigs)[1] >= 48]).toEqual([0, true]);
    expect(stderr).not.toContain('is silent');
  });

  test('drop a failed one for good, and fail when none is left', async ({ plug }) => {
    const rigs = [await plug('swiftrng-z', '--fault', 'counter@3'), await plug('swiftrng-z')];
    const { child, seen, done } = start(['download', ...flagsFor(...rigs)]);
    await until(() => seen.stderr.includes('dropped for good'));
    child.stdout.pause();
    await delay(1500);
    rigs[1].unplug();
    child.stdout.resume();
    const { code, stdout } = await done;
    const fromFailed = provenance(stdout, rigs[0].replies(), 16_000).filter(Boolean);
    expect([code, shares(stdout, rigs)[1] > 0]).toEqual([5, true]);
    expect([[], [2]]).toContainEqual(fromFailed);
    expect(rigs[0].letters()).toMatch(/^mvsx+$/);
  });

  test('take a lost one back by its serial number, and no other', async ({ folder, plug }) => {
    const port = socket(folder);
    const unit = (serial: string) => plug('swiftrng-z', '--serial', serial);
    const [before, impostor, after] = [
      port.point(await unit('A')),
      await unit('B'),
      await unit('A'),
    ];
    const steady = await plug('swiftrng', '--firmware', '2.0', '--pace', '--profile', '0');
    const { child, seen, done } = start(['download', ...flagsFor(port, steady)]);
    await until(() => before.replies().length > 5);
    before.unplug();
    await until(() => seen.stderr.includes('until it is back'));
    port.point(impostor);
    await until(() => seen.stderr.includes('another device'));
    port.point(after);
    await until(() => after.replies().length > 8);
    child.kill('SIGINT');
    const { code, stdout, stderr } = await done;
    const whole = stdout.subarray(0, stdout.length - (stdout.length % 16_000));
    expect([code, shares(whole, [before, after, steady]).every(Boolean)]).toEqual([0, true]);
    expect([impostor.replies(), stderr]).toEqual([[], expect.stringContaining('has joined')]);
  });

  test('xor takes every member for every byte', async ({ plug }) => {
    const rigs = [await plug('tl200'), await plug('swiftrng-z'), await plug('swiftrng')];
    const { stdout } = await getrnd(
      'download',
      ...flagsFor(...rigs),
      '--combine',
      'xor',
      '-n',
      123_457,
    );
    const [a, b, c] = rigs.map((rig, i) =>
      condition(i === 1 ? 'none' : 'sha256', Buffer.concat(rig.replies().slice(1)), 6),
    );
    expect(stdout.equals(a.subarray(0, 123_457).map((byte, at) => byte ^ b[at] ^ c[at]))).toBe(
      true,
    );
  });

  test.for([
    ['unplug@4', 4],
    ['stuck-bit@4', 5],
  ] as const)('xor stops on %s', async ([fault, exit], { plug }) => {
    const rigs = [await plug('swiftrng-z'), await plug('swiftrng-z', '--fault', fault)];
    const { code, stdout } = await getrnd('download', ...flagsFor(...rigs), '--combine', 'xor');
    expect([code, stdout.length <= 32_000]).toEqual([exit, true]);
  });

  test.for([
    ['swiftrng-z', '--combine=interleave'],
    ['swiftrng-z', '--combine=xor'],
    ['tl200', '--no-health-tests'],
  ])('that send the same bytes are refused: %s %s', async ([model, flag], { folder }) => {
    writeFileSync(join(folder, 'noise'), noise(1e6));
    const paths = ['swiftrng-pro', model].map((name) => ({
      path: `emulator:${name},noise=${folder}/noise`,
    }));
    const { code, text, stderr } = await getrnd('download', ...flagsFor(...paths), flag, '-n', 100);
    expect([code, text, stderr]).toEqual([5, '', expect.stringContaining('send the same bytes')]);
  });

  test('under two names are refused untouched', async ({ folder, plug }) => {
    const port = socket(folder);
    const rig = port.point(await plug('tl200'));
    expect([(await getrnd('download', ...flagsFor(rig, port))).code, rig.letters()]).toEqual([
      2,
      '',
    ]);
  });
});

describe.concurrent('--wait', () => {
  test('outlasts an absent device and an unplug', async ({ folder, plug }) => {
    const port = socket(folder);
    const { seen, done } = start(['download', '-d', port.path, '--wait', '-n', '160kB']);
    await until(() => seen.stderr.includes('waiting'));
    const first = port.point(await plug('swiftrng-z', '--serial', 'A', '--fault', 'silence@6'));
    await until(() => seen.bytes > 0);
    first.unplug();
    const second = port.point(await plug('swiftrng-z', '--serial', 'A'));
    const { code, stdout } = await done;
    expect([code, stdout.length, shares(stdout, [first, second]).every(Boolean)]).toEqual([
      0,
      160_000,
      true,
    ]);
  });

  test('does not let a device send its old bytes again', async () => {
    const { code, stdout, stderr } = await getrnd(
      'download',
      '-d',
      'emulator,seed=1,fault=unplug@6',
      '--wait',
    );
    expect([code, stdout.length <= 64_000, stderr]).toEqual([
      5,
      true,
      expect.stringContaining('before it was lost'),
    ]);
  });

  test('ends on a signal', async ({ folder }) => {
    const { child, seen, done } = start([
      'download',
      '-d',
      join(folder, 'none'),
      '--wait',
      '-n',
      '1',
    ]);
    await until(() => seen.stderr.includes('waiting'));
    child.kill('SIGTERM');
    expect((await done).code).toBe(143);
  });
});

describe.concurrent('--resume', () => {
  test('continues after SIGKILL, but not while another download writes', async ({
    folder,
    plug,
  }) => {
    const file = join(folder, 'out.bin');
    const rigs = [await plug('tl200', '--pace'), await plug('swiftrng-z')];
    const args = (rig) => ['download', '-d', rig.path, '-n', '20MB', '-o', file];
    const killed = start(args(rigs[0]));
    await until(() => statSync(`${file}.partial`, { throwIfNoEntry: false })?.size);
    for (const flags of [['--resume'], []]) {
      expect(await getrnd(...args(rigs[1]), ...flags)).toMatchObject({
        code: 6,
        stderr: expect.stringContaining('another download'),
      });
    }
    killed.child.kill('SIGKILL');
    await killed.done;
    const kept = readFileSync(`${file}.partial`);
    const { text } = await getrnd(...args({ path: 'emulator' }), '--resume', '--json');
    const whole = readFileSync(file);
    expect([whole.length, whole.subarray(0, kept.length).equals(kept)]).toEqual([2e7, true]);
    expect(JSON.parse(text)).toMatchObject({ resumedBytes: kept.length, bytes: 2e7 - kept.length });
  });

  test.for([
    ['too long', noise(1001), 2],
    ['text', Buffer.from(noise(50).toString('hex')), 2],
    ['zeroed at its end', Buffer.concat([noise(50), Buffer.alloc(50)]), 2],
    ['already whole', noise(1000), 0],
    ['empty', Buffer.alloc(0), 0],
  ] as const)('a partial file that is %s', async ([, bytes, exit], { folder }) => {
    const file = join(folder, 'out.bin');
    writeFileSync(`${file}.partial`, bytes);
    const { code } = await getrnd('download', '-d', 'emulator', '-n', 1000, '-o', file, '--resume');
    const left = readFileSync(exit === 0 ? file : `${file}.partial`);
    expect([code, left.length, left.subarray(0, bytes.length).equals(bytes)]).toEqual([
      exit,
      exit === 0 ? 1000 : bytes.length,
      true,
    ]);
  });
});
