import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { flawed, twister } from '../helpers/flaws.js';
import { inLibrary } from '../helpers/leftovers.js';
import { condition, noise } from '../helpers/reference.js';
import { getrnd, summaryOf } from '../helpers/run.js';
import { startServer } from '../helpers/server.js';
import { test } from '../helpers/test.js';

/** The same unit after two power-ups. Its serial number begins with EMULATOR, as a faulty unit's could. */
async function twoPowerUps(plug, model = 'swiftrng-pro') {
  return [await plug(model, '--seed', 'stuck'), await plug(model, '--seed', 'stuck')];
}

describe.concurrent('a unit that repeats itself after each power-up', () => {
  const forUse = [
    'download -n 32 --format hex',
    'download -n 8192',
    'download -n 20000 --condition full-entropy',
    'sequence --max 1e9 --count 6',
    'shuffle package-lock.json --count 20',
    'seed',
    'password',
  ];
  test.for(forUse)('gives another result each time: %s', async (line, { plug }) => {
    const run = (rig, ...flags) => getrnd(...line.split(' '), '-d', rig.path, ...flags);
    const [first, second] = await Promise.all((await twoPowerUps(plug)).map((rig) => run(rig)));
    expect([first.code, second.code]).toEqual([0, 0]);
    expect(first.stdout.equals(second.stdout)).toBe(false);
  });

  const ownBytes = [
    'download -n 8193',
    'download -n 32 --condition auto',
    'download -n 32 --no-mix-system',
    'download -n 32 --no-health-tests',
    'download -n 32 --no-health-tests --condition full-entropy',
    'download -n 32 --source noise1',
    '-dd -fn STDOUT -nb 32',
  ];
  test.for(ownBytes)('gives the same bytes where they are its own: %s', async (line, { plug }) => {
    const run = (rig) => getrnd(...line.split(' '), '-d', rig.path);
    const [first, second] = await Promise.all((await twoPowerUps(plug)).map(run));
    expect(first.code, first.stderr).toBe(0);
    expect(first.stdout.equals(second.stdout)).toBe(true);
  });

  test('gives full-entropy in a short download, and says that it is mixed', async ({ plug }) => {
    const rig = await plug('swiftrng-pro');
    const alone = await getrnd('download', '-d', rig.path, '-n', 64, '--no-mix-system');
    expect(alone.stdout).toEqual(condition('full-entropy', rig.replies()[1], 7).subarray(0, 64));
    const mixed = await getrnd('download', '-d', rig.path, '-n', 64, '--json');
    expect(summaryOf(mixed.stderr)).toMatchObject({ conditioner: 'full-entropy', mixSystem: true });
  });

  test('shuffles differently on the device, unless mixing is turned off', async ({ plug }) => {
    const shuffles = async (...flags) => {
      const run = (rig) => getrnd('sequence', '--max', 52, '--on-device', '-d', rig.path, ...flags);
      return (await Promise.all((await twoPowerUps(plug, 'tl200')).map(run))).map((r) => r.text);
    };
    const [mixed, alone] = await Promise.all([shuffles(), shuffles('--no-mix-system')]);
    expect(mixed[0]).not.toBe(mixed[1]);
    expect(new Set(mixed[0].trim().split(' ')).size).toBe(52);
    expect(alone[0]).toBe(alone[1]);
  });

  test('serves other bytes each time', async ({ plug, onTestFinished }) => {
    const draw = async (rig) =>
      (await startServer({ onTestFinished }, '-d', rig.path)).ask('/v1/bytes?n=32');
    const [first, second] = await Promise.all((await twoPowerUps(plug)).map(draw));
    expect(first.body.equals(second.body)).toBe(false);
    expect(first.headers).toMatchObject({
      'getrnd-conditioner': 'full-entropy',
      'getrnd-mixed': 'true',
    });
  });

  test('gives the library other bytes and numbers each time', async ({ plug }) => {
    const script = `
      const device = await openDevice(options);
      console.log((await device.read(16)).toString('hex'), await device.random(), await device.randomInt(2 ** 47));
      await device.close();`;
    const run = async (rig) => (await inLibrary(script, { device: rig.path })).split(' ');
    const [first, second] = await Promise.all((await twoPowerUps(plug)).map(run));
    expect(first.map((value, at) => value === second[at])).toEqual([false, false, false]);
  });

  test('is repeatable only as an emulator whose seed the user names', async () => {
    const run = async () => (await getrnd('download', '-n', 32, '-d', 'emulator,seed=1')).stdout;
    expect(await run()).toEqual(await run());
  });
});

describe.concurrent('a stretch with no noise in it', () => {
  /** Replies of 16,000 bytes, of which those numbered in `spoiled` begin with a settling curve. */
  function withCurves(folder: string, spoiled: (reply: number) => boolean) {
    const bytes = noise(40 * 16_000, 'curves');
    for (let reply = 0; reply < 40; reply++) {
      for (let t = 0; t < 64 && spoiled(reply); t++)
        bytes[16_000 * reply + t] = Math.floor((300 + 15 * reply) * Math.exp(-t / 40));
    }
    writeFileSync(join(folder, 'noise'), bytes);
    return { bytes, device: `emulator,noise=${join(folder, 'noise')}` };
  }

  test('at the start of each reply fails the device before any byte', async ({ folder }) => {
    const { device } = withCurves(folder, () => true);
    const { code, stdout, stderr } = await getrnd('download', '-d', device, '-n', 32);
    expect([code, stdout.length]).toEqual([5, 0]);
    expect(stderr).toContain('failed the short stretch test');
  });

  test('in one reply is one alarm, and does not go out', async ({ folder }) => {
    const { bytes, device } = withCurves(folder, (reply) => reply === 5);
    const { code, stdout, stderr } = await getrnd(
      'download',
      '-d',
      device,
      '-n',
      '300kB',
      '--json',
    );
    expect([code, summaryOf(stderr).alarms]).toEqual([0, 1]);
    expect(stdout.includes(bytes.subarray(80_000, 80_016))).toBe(false);
  });
});

describe.concurrent('test on a device', () => {
  const tlSending = (folder: string, bytes: Buffer) => {
    writeFileSync(join(folder, 'noise'), bytes);
    return `emulator:tl200,noise=${join(folder, 'noise')}`;
  };
  const judged = async (...args) => {
    const { code, text } = await getrnd('test', '--json', ...args);
    return { code, ...JSON.parse(text) };
  };

  test.for(['basic', 'sts'])('%s finds a generator behind the hash', async (suite, { folder }) => {
    const device = tlSending(folder, flawed(twister(), 600_000));
    const result = await judged('-d', device, '-n', '250kB', '--suite', suite);
    expect(result).toMatchObject({ code: 5, verdict: 'fail', failed: ['generator'] });
    expect(result.findings[0]).toMatchObject({ kind: 'generator', beforeConditioner: true });
    expect(result.about).toMatchObject({ source: 'combined', conditioner: 'sha256' });
  });

  test('finds a repeat behind the hash that is too short for the health tests', async ({
    folder,
  }) => {
    const bytes = noise(600_000).copyWithin(270_000, 60_000, 60_040);
    const result = await judged('-d', tlSending(folder, bytes), '-n', '300kB');
    expect(result).toMatchObject({ code: 5, failed: ['repeat'] });
    expect(result.stoppedBy).toBeUndefined();
  });

  test('lists the unevenness of a healthy TL, and passes it', async () => {
    const result = await judged('-d', 'emulator:tl200,seed=1');
    expect(result).toMatchObject({ code: 0, verdict: 'pass', failed: [] });
    expect(result.findings[0].beforeConditioner).toBe(true);
  });

  test('never judges the system generator', async () => {
    const args = ['-d', 'emulator:truerng,seed=1', '-n', '10kB'];
    const [tested, downloaded] = [await judged(...args), await getrnd('download', ...args)];
    const { createHash } = await import('node:crypto');
    expect(tested.about.sha256).toBe(createHash('sha256').update(downloaded.stdout).digest('hex'));
  });

  test('fails the verdict for a failed health test, whatever the hash shows', async ({
    folder,
  }) => {
    const report = join(folder, 'report.html');
    const result = await judged('-d', 'emulator:tl200,seed=1,fault=hum@5', '--report', report);
    expect(result).toMatchObject({ code: 5, verdict: 'fail', stoppedBy: 'health-test' });
    expect(readFileSync(report, 'utf8')).toContain('failed a health test');
  });

  test("says what a verdict on a server's bytes cannot show", async ({ onTestFinished }) => {
    const { url } = await startServer({ onTestFinished }, '-d', 'emulator');
    const result = await judged('-d', url, '-n', '50kB');
    expect(result.about).toMatchObject({ source: 'combined', conditioner: 'full-entropy' });
    expect(result.cannotShow).toMatch(
      /server hashed these bytes.*cannot show that its device works/,
    );
    expect((await getrnd('test', '-d', url, '-n', '50kB')).text).toContain(result.cannotShow);
  });
});
