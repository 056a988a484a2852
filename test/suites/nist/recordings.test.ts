import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { noise } from '../../helpers/reference.js';
import { getrnd, shell, summaryOf } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';

function recording(name: string) {
  if (!process.env.RECORDINGS) throw new Error('Set RECORDINGS to the folder of recordings.');
  return join(process.env.RECORDINGS, name);
}

describe.concurrent('played by the emulator,', () => {
  test.for(['truerng-v3.bin', 'onerng.bin', 'chaoskey.bin', 'raspberry-pi.bin'])(
    '%s is downloaded unchanged',
    async (name, { folder, plug }) => {
      const file = join(folder, 'file.bin');
      const rig = await plug('swiftrng-pro', '--noise', recording(name));
      // It has twelve whole replies, of which the start-up test takes the first, and the last is held back.
      const flags = ['-d', rig.path, '-n', 160_000, '-o', file, '--json'];
      const { code, text, stderr } = await getrnd('download', ...flags);
      expect([code, JSON.parse(text).alarms], stderr).toEqual([0, 0]);
      const played = readFileSync(recording(name)).subarray(16_000, 176_000);
      expect(readFileSync(file).equals(played)).toBe(true);
    },
  );

  test.for([
    ['truerng', 'truerng-v3.bin'],
    ['onerng', 'onerng.bin'],
  ])('an emulated %s passes with %s', async ([model, name]) => {
    const flags = ['-d', `emulator:${model},noise=${recording(name)}`, '-n', '50kB', '--json'];
    const { code, stderr } = await getrnd('download', ...flags);
    expect([code, summaryOf(stderr).alarms], stderr).toEqual([0, 0]);
  });

  test.for([
    [[], 0],
    [['--fault', 'dead-noise1'], 5],
    [['--fault', 'dead-noise2'], 5],
  ] as const)(
    "a TrueRNGpro's raw frames with %j are exit %i",
    async ([fault, exit], { folder, plug }) => {
      const file = join(folder, 'file.bin');
      const rig = await plug(
        'truerngpro',
        '--noise',
        recording('truerngpro-raw-frames.bin'),
        ...fault,
      );
      const { code, stderr } = await getrnd(
        'download',
        '-d',
        `truerngpro:${rig.path}`,
        '-n',
        '100kB',
        '-o',
        file,
      );
      expect([code, existsSync(file), stderr.includes('alarm from')], stderr).toEqual([
        exit,
        exit === 0,
        false,
      ]);
    },
  );

  test.for([
    [3, 0],
    [8, 5],
  ])("an Infinite Noise's raw stream at a claim of %i is exit %i", async ([claim, exit]) => {
    const { code, stderr } = await shell(
      `getrnd download -d stream:- --min-entropy ${claim} -n 100kB < <(cat "${recording('infinite-noise-raw.bin')}")`,
    );
    expect(code, stderr).toBe(exit);
  });

  test("the Hashlet's repeats are exit 5, and make no file", async ({ folder, plug }) => {
    const [bytes, file] = [join(folder, 'hashlet.bin'), join(folder, 'file.bin')];
    writeFileSync(bytes, readFileSync(recording('hashlet-repeats.hex'), 'latin1').trim(), 'hex');
    const rig = await plug('swiftrng-pro', '--noise', bytes);
    const { code, stderr } = await getrnd('download', '-d', rig.path, '-o', file);
    expect([code, stderr]).toEqual([5, expect.stringMatching(/error: .* failed the .* test/)]);
    expect([existsSync(file), existsSync(`${file}.partial`)]).toEqual([false, false]);
  });

  test('a reply of a physical SwiftRNG Pro passes', async ({ folder }) => {
    const reply = readFileSync(recording('swiftrng-pro-reply.bin'));
    const file = join(folder, 'noise');
    writeFileSync(file, Buffer.concat([noise(16_000), reply, noise(64_000, 1)]));
    const flags = ['-d', `emulator,noise=${file}`, '-n', 16_000, '--json'];
    const { code, stdout, stderr } = await getrnd('download', ...flags);
    expect([code, summaryOf(stderr).alarms, stdout.equals(reply)]).toEqual([0, 0, true]);
  });
});
