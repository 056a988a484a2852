import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { noise } from '../helpers/reference.js';
import { getrnd, start, until } from '../helpers/run.js';
import { mockServer } from '../helpers/server.js';
import { test } from '../helpers/test.js';

const resume = (file: string, ...flags: string[]) =>
  getrnd('download', '-n', '3MB', '--resume', '--force', '--json', '-o', file, ...flags);

/** Leaves a partial file and its record. */
async function interrupted(folder: string, device: string, ...flags: string[]) {
  const file = join(folder, 'out.bin');
  expect((await resume(file, '-d', `${device},fault=unplug@6`, ...flags)).code).toBe(4);
  return file;
}

describe.concurrent('--resume', () => {
  const sound = noise(2e6);

  test.for([
    ['prose', Buffer.from('It was the best of times, it was the worst. '.repeat(99)), 'text'],
    [
      'prose after sound bytes',
      Buffer.concat([sound, Buffer.from('\nSo it goes.'.repeat(99)), noise(99)]),
      'from byte 1,984,000',
    ],
    [
      'one line of prose after sound bytes',
      Buffer.concat([sound, Buffer.from(`\n${'So it goes. '.repeat(99)}`), noise(99)]),
      'text after 2,000,001 bytes',
    ],
    ['a few words', Buffer.from('my password is hunter2\n'), 'text'],
    [
      'a summary in its middle',
      Buffer.from(sound).fill(
        '\n1,000 bytes to stdout in 0.1 s; source combined, 0 alarms\n',
        1e6,
        1e6 + 59,
      ),
      'text after 1,000,001 bytes',
    ],
    ['zeros in its middle', Buffer.from(sound).fill(0, 1e6, 1e6 + 512), 'repetition count'],
    ['the same bytes twice', Buffer.concat([sound, sound.subarray(5, 50_005)]), 'replay'],
  ] as const)('refuses a partial file with %s', async ([, bytes, cause], { folder }) => {
    const file = join(folder, 'out.bin');
    fs.writeFileSync(`${file}.partial`, bytes);
    const { code, stderr } = await resume(file, '-d', 'emulator');
    expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
    expect([fs.readdirSync(folder), fs.readFileSync(`${file}.partial`).equals(bytes)]).toEqual([
      ['out.bin.partial'],
      true,
    ]);
  });

  test('takes bare bytes, as the first release left them, with a warning', async ({ folder }) => {
    const file = join(folder, 'out.bin');
    fs.writeFileSync(`${file}.partial`, sound);
    const { code, stderr } = await resume(file, '-d', 'emulator');
    expect([code, stderr]).toEqual([0, expect.stringContaining('no record')]);
    expect([fs.readdirSync(folder), fs.readFileSync(file).subarray(0, 2e6).equals(sound)]).toEqual([
      ['out.bin'],
      true,
    ]);
  });

  test.for([
    [
      '{"format":1,"emulated":true,"untested":false,"raw":false,"sources":["combined"],"conditioners":["sha256"],"minEntropy":6}',
      0,
      'was made with conditioner sha256',
    ],
    ['{"format":2}', 2, 'newer getrnd'],
    ['', 2, 'damaged'],
  ] as const)('reads the record %s', async ([record, exit, said], { folder }) => {
    const file = join(folder, 'out.bin');
    fs.writeFileSync(`${file}.partial`, sound);
    fs.writeFileSync(`${file}.partial.json`, record);
    expect(await resume(file, '-d', 'emulator')).toMatchObject({
      code: exit,
      stderr: expect.stringContaining(said),
    });
  });

  test("does not finish an emulator's file from anything else", async ({
    folder,
    onTestFinished,
  }) => {
    const file = await interrupted(folder, 'emulator');
    const url = await mockServer({ onTestFinished }, (count) => noise(count, Math.random()));
    expect(await resume(file, '-d', url)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('are emulated'),
    });
  });

  test.for([
    ['--no-health-tests', 'untested'],
    ['--source=raw', 'raw'],
    ['--condition=none', 'raw'],
  ])('keeps bytes made with %s to themselves', async ([flag, kind], { folder }) => {
    const device = ['-d', 'emulator:tl200'];
    const file = await interrupted(folder, 'emulator:tl200', flag);
    expect((await resume(file, ...device)).stderr).toContain(`are ${kind}, and`);
    expect((await resume(file, ...device, flag)).code).toBe(0);
    await interrupted(folder, 'emulator:tl200');
    expect((await resume(file, ...device, flag)).stderr).toContain(`are not ${kind}, and`);
  });

  test.for(['none', 'sha256', 'full-entropy'])(
    'stops a device that starts over, through %s',
    async (name, { folder }) => {
      const file = await interrupted(folder, 'emulator,seed=1', '--condition', name);
      const { size } = fs.statSync(`${file}.partial`);
      const { code } = await resume(file, '-d', 'emulator,seed=1', '--condition', name);
      expect([code, fs.statSync(`${file}.partial`).size]).toEqual([5, size]);
    },
  );

  test.for([
    ['partial', ['-n', '30MB'], 'out.bin.partial'],
    ['finished', [], 'out.bin'],
  ])(
    'cuts off the end of a %s file that a predictor has put in doubt',
    async ([, size, name], { folder }) => {
      const [file, kept] = [join(folder, 'out.bin'), join(folder, name)];
      const download = (device: string) =>
        getrnd('download', '-d', device, ...size, '--resume', '-o', file);
      fs.writeFileSync(kept, sound);
      const failed = await download('emulator,seed=1,fault=half-a-bit-short@780');
      expect([failed.code, failed.stderr]).toEqual([5, expect.stringContaining('may be weak')]);
      const before = fs.readFileSync(kept);
      const { stderr } = await download('emulator,fault=unplug@6');
      expect(stderr).toMatch(/may be weak.*cut off/);
      const after = fs.readFileSync(kept);
      const cut = Number(/from byte ([\d,]+)/.exec(stderr)[1].replaceAll(',', ''));
      expect(before.length - cut).toSatisfy((bytes) => bytes >= 1e7 && bytes < 1.12e7);
      expect(after.subarray(0, cut).equals(before.subarray(0, cut))).toBe(true);
      expect([
        after.length - cut <= 64_000,
        after.includes(before.subarray(cut, cut + 32)),
      ]).toEqual([true, false]);
      expect((await download('emulator,fault=unplug@6')).stderr).not.toContain('may be weak');
    },
  );

  test.for([
    [[{ from: 0, to: 2e6 }], 0, 'cut off'],
    [
      [
        { from: 1e6, to: 1.9e6 },
        { from: 5e5, to: 1e6 },
      ],
      5e5,
      'cut off',
    ],
    [[{ from: 1000, to: 2000 }], 2e6, 'are kept'],
  ])('with the doubts %j keeps %i bytes', async ([doubtful, resumedBytes, said], { folder }) => {
    const file = join(folder, 'out.bin');
    const made = {
      emulated: true,
      untested: false,
      raw: false,
      sources: ['combined'],
      conditioners: ['none'],
      minEntropy: 7,
    };
    fs.writeFileSync(`${file}.partial`, sound);
    fs.writeFileSync(`${file}.partial.json`, JSON.stringify({ format: 1, ...made, doubtful }));
    if (resumedBytes > 0)
      expect((await resume(file, '-d', 'emulator', '--no-health-tests')).code).toBe(2);
    expect(fs.statSync(`${file}.partial`).size).toBe(2e6);
    const { text, stderr } = await resume(file, '-d', 'emulator');
    expect([JSON.parse(text).resumedBytes, stderr]).toEqual([
      resumedBytes,
      expect.stringContaining(said),
    ]);
  });

  test.for([0, 5000])(
    'without -n lets no partial file of %i bytes replace a larger one',
    async (size, { folder }) => {
      const file = join(folder, 'pool.bin');
      fs.writeFileSync(file, sound);
      fs.writeFileSync(`${file}.partial`, noise(size, 'partial'));
      const { code, stderr } = await getrnd('download', '-d', 'emulator', '--resume', '-o', file);
      expect([code, stderr]).toEqual([2, expect.stringContaining('smaller than')]);
      expect([file, `${file}.partial`].map((path) => fs.statSync(path).size)).toEqual([2e6, size]);
    },
  );

  test('without -n goes on with the finished file; with -n it starts afresh', async ({
    folder,
  }) => {
    const file = join(folder, 'pool.bin');
    const endless = ['download', '-d', 'emulator:swiftrng-le,pace', '--resume', '-o', file];
    let bytes = Buffer.alloc(0);
    for (const signal of ['SIGINT', 'SIGKILL', 'SIGINT'] as const) {
      const { child, done } = start(endless);
      const growing = bytes.length === 0 ? `${file}.partial` : file;
      await until(() => fs.statSync(growing, { throwIfNoEntry: false })?.size > bytes.length);
      child.kill(signal);
      expect((await done).stderr).not.toContain('no record');
      expect(fs.readFileSync(file).subarray(0, bytes.length).equals(bytes)).toBe(true);
      bytes = fs.readFileSync(file);
    }
    expect((await getrnd(...endless, '--no-health-tests')).code).toBe(2);
    expect(JSON.parse((await resume(file, '-d', 'emulator')).text).resumedBytes).toBe(0);
    expect(fs.readdirSync(folder)).toEqual(['pool.bin']);
  });
});
