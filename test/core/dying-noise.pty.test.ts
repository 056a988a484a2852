import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { openDevice, openDevices } from '../../src/index.js';
import { noise } from '../helpers/reference.js';
import { getrnd, shell, summaryOf } from '../helpers/run.js';
import { mockServer } from '../helpers/server.js';
import { deadNoise } from '../helpers/sources.js';
import { test } from '../helpers/test.js';

const dyingAt = (onset: number) => Buffer.concat([noise(onset, 'dying'), deadNoise(500_000)]);
const STREAM = 'getrnd download -d stream:- --min-entropy 4 --condition none --json';

function inFile(folder: string, bytes: Buffer) {
  const path = join(folder, 'noise.bin');
  writeFileSync(path, bytes);
  return path;
}

describe.concurrent('noise that dies just before the end of a reply', () => {
  // So few dead bytes pass with their reply, and only holding it back stops them.
  test.for([
    ['swiftrng-pro', 16_000, 16],
    ['tl200', 50_000, 20],
  ])('does not go out of a %s, nor stay for --resume', async (row, { plug, folder }) => {
    const [model, reply, dead] = row;
    const bytes = dyingAt(4 * reply - dead);
    const { path } = await plug(model, '--noise', inFile(folder, bytes));
    const file = join(folder, 'out.bin');
    const flags = ['-n', 3 * reply, '--condition', 'none', '-o', file];
    expect((await getrnd('download', '-d', path, ...flags)).code).toBe(5);
    expect(readFileSync(`${file}.partial`).equals(bytes.subarray(reply, 3 * reply))).toBe(true);
  });

  test("does not go out of a server's client", async ({ onTestFinished }) => {
    let bytes = dyingAt(48_000 - 16);
    const sound = Buffer.from(bytes.subarray(16_000, 32_000));
    const url = await mockServer({ onTestFinished }, (count) => {
      const answer = bytes.subarray(0, count);
      bytes = bytes.subarray(count);
      return answer;
    });
    const { code, stdout } = await getrnd('download', '-d', url, '-n', 32_000);
    expect([code, stdout.equals(sound)]).toEqual([5, true]);
  });

  test('does not go out of a stream', async ({ folder }) => {
    const bytes = dyingAt(144_000 - 300);
    inFile(folder, bytes);
    // Each piece is a reply of its own, unless the machine is slow.
    const writer =
      'for at in $(seq 0 11); do dd if=noise.bin bs=16000 skip=$at count=1; sleep 0.2; done';
    const { code, stdout } = await shell(`${STREAM} < <(${writer} 2> /dev/null)`, { cwd: folder });
    expect(code).toBe(5);
    expect(bytes.subarray(0, 144_000 - 300).includes(stdout)).toBe(true);
  });
});

test.concurrent("a stream's clean end releases the bytes that were held", async ({ folder }) => {
  const bytes = noise(300_000);
  inFile(folder, bytes);
  const { code, stdout } = await shell(`${STREAM} < <(cat noise.bin)`, { cwd: folder });
  const untestedEnd = bytes.length - bytes.indexOf(stdout) - stdout.length;
  expect([code, untestedEnd < 4096]).toEqual([4, true]);
});

test.concurrent("a stream's alarms are no failure while they are far apart", async ({ folder }) => {
  const bytes = noise(33e6);
  for (let at = 6e6; at < bytes.length; at += 6e6) bytes.fill(7, at, at + 10);
  inFile(folder, bytes);
  const line = `${STREAM} -n 31MB < <(cat noise.bin) > /dev/null`;
  const { code, stderr } = await shell(line, { cwd: folder });
  expect([code, summaryOf(stderr).alarms], stderr).toEqual([0, 5]);
});

test('two devices that send the same bytes both stay failed', async ({ plug }) => {
  const twins = await Promise.all([1, 2].map(() => plug('swiftrng-pro', '--seed', 'twins')));
  const group = await openDevices({ devices: twins.map(({ path }) => path), onNotice() {} });
  await expect(group.read(1e6)).rejects.toThrow('send the same bytes');
  await group.close();
  for (const { path } of twins)
    await expect(openDevice({ device: path, onNotice() {} })).rejects.toThrow(
      'send the same bytes',
    );
});

test("a sound device is not blamed for another's failure", async ({ plug }) => {
  const [weak, sound] = [await plug('swiftrng', '--fault', 'constant'), await plug('swiftrng')];
  const read = async (options) => {
    const group = await openDevices({ onNotice() {}, ...options });
    return group.read(32).finally(group.close);
  };
  await expect(read({ devices: [weak.path] })).rejects.toThrow('failed the');
  const both = { devices: [sound.path, weak.path], combine: 'xor', profile: 9 };
  await expect(read(both)).rejects.toThrow('failed the');
  expect(await read({ devices: [sound.path] })).toHaveLength(32);
});

test.concurrent.for([
  ['swiftrng-pro,fault=counter', 'noise1', [], 5],
  ['tl200,fault=counter', 'raw', [], 5],
  ['truerngpro,fault=counter', 'noise2', [], 5],
  ['swiftrng-pro', 'noise1', [], 0],
  ['tl200', 'raw', [], 0],
  ['truerngpro', 'noise2', [], 0],
  ['swiftrng-pro,fault=counter', 'noise1', ['--no-health-tests'], 0],
])('full-entropy filters any source: %s, %s %j is exit %i', async ([unit, source, more, exit]) => {
  const flags = ['-n', 32, '--source', source, '--condition', 'full-entropy', ...more];
  const { code, stdout } = await getrnd('download', '-d', `emulator:${unit},seed=1`, ...flags);
  expect([code, stdout.length]).toEqual([exit, exit === 0 ? 32 : 0]);
});
