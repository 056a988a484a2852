import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { TL_NOISE } from '../helpers/in-process.js';
import { noise } from '../helpers/reference.js';
import { getrnd, start } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const said = (text: string) => expect.stringContaining(text);

function capturePiped(input: Uint8Array | string, ...flags: string[]) {
  const { child, done } = start(['download', '--capture', '-d', 'stream:-', ...flags]);
  child.stdin.end(input);
  return done;
}

describe.concurrent('download --capture', () => {
  test("gives a device's noise from its first byte, and says what it is for", async () => {
    const { code, stdout, stderr } = await getrnd(
      'download',
      '--capture',
      '-d',
      'emulator:tl200,seed=1',
      '-n',
      60_000,
    );
    expect([code, stdout.equals(TL_NOISE.subarray(0, 60_000)), stderr]).toEqual([
      0,
      true,
      said('for measuring, and not for use'),
    ]);
  });

  test('keeps a dead stretch, needs no claim, and ends with its pipe', async () => {
    const samples = noise(3000).fill(0, 1000, 2000);
    const { code, stdout } = await capturePiped(samples);
    expect([code, stdout.equals(samples)]).toEqual([0, true]);
  });

  test.for([
    ['keeps the first line of a pipe', '1\n2\n3\n', 0, [1, 2, 3]],
    ['passes over a banner and a last remark', 'RNG v2\nready\n1\n2\n3\ndone\n4\n', 0, [1, 2, 3]],
    ['fails at a line that does not fit', '1\n2\n#!\n3\n', 4, [1, 2]],
  ] as const)('%s', async ([, text, exit, samples]) => {
    const { code, stdout } = await capturePiped(text, '--input-format', 'decimal', '-n', '3');
    expect([code, [...stdout]]).toEqual([exit, samples]);
  });

  test('fails at a lost byte, and what it leaves cannot be resumed', async ({ folder }) => {
    const file = join(folder, 'noise.bin');
    const flags = ['-n', '500kB', '-o', file];
    const device = 'emulator:tl200,seed=1';
    const failed = await getrnd(
      'download',
      '--capture',
      '-d',
      `${device},fault=lost-byte@3`,
      ...flags,
    );
    expect([failed.code, failed.stderr, existsSync(file)]).toEqual([4, said('gap'), false]);
    expect(readFileSync(`${file}.partial`).equals(TL_NOISE.subarray(0, 50_000))).toBe(true);
    expect(
      await getrnd('download', '--resume', '--no-health-tests', '-d', device, ...flags),
    ).toMatchObject({
      code: 2,
      stderr: said('it is a capture'),
    });
  });

  test.for([
    [['--resume'], 'cannot be resumed'],
    [['--mix-system'], 'never conditioned'],
    [['-d', 'emulator'], 'one device'],
  ] as const)('refuses %s', async ([flags, message]) => {
    const result = await getrnd('download', '--capture', '-d', 'emulator', ...flags);
    expect(result).toMatchObject({ code: 2, text: '', stderr: said(message) });
  });
});

test('assess on a device fails at a gap too', async () => {
  const result = await getrnd('assess', '-d', 'emulator:tl200,seed=1,fault=bad-status@2');
  expect(result).toMatchObject({ code: 4, text: '', stderr: said('gap') });
});
