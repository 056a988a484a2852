import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { noise } from '../helpers/reference.js';
import { getrnd } from '../helpers/run.js';
import { test } from '../helpers/test.js';

/** Each command line ends in the flag that takes its output file. */
const WRITERS = [
  'download -n 32 -o',
  'seed -o',
  'password -o',
  'test -n 5kB --report',
  'assess -n 5kB --report',
  'diagnose -n 32kB --report',
];

describe.concurrent.each(WRITERS)('%s', (line) => {
  const run = (path: string, device: string, ...flags: string[]) =>
    getrnd(...line.split(' '), path, '-d', device, ...flags);

  test.for(['', '.partial'])(
    'leaves FILE%s alone, and opens no device',
    async (suffix, { folder }) => {
      const path = join(folder, 'file');
      writeFileSync(path + suffix, 'precious');
      const { code, stderr } = await run(path, 'emulator');
      expect(code).toBe(6);
      expect(stderr).toContain(`${path}${suffix} already exists`);
      expect(stderr).toContain('--force');
      expect(stderr.includes('--resume')).toBe(suffix !== '' && line.startsWith('download'));
      expect(stderr).not.toContain('is an emulator');
      expect(readFileSync(path + suffix, 'utf8')).toBe('precious');
    },
  );

  test('replaces both with --force', async ({ folder }) => {
    const path = join(folder, 'file');
    for (const name of [path, `${path}.partial`]) writeFileSync(name, 'precious');
    expect((await run(path, 'emulator,seed=1', '--force')).code).toBe(0);
    expect(readFileSync(path, 'utf8')).not.toContain('precious');
    expect(existsSync(`${path}.partial`)).toBe(false);
  });
});

describe.concurrent('an output that exists', () => {
  const download = (path: string, ...flags) =>
    getrnd('download', '-d', 'emulator', '-n', '20kB', '-o', path, ...flags);

  test('is replaced if it is empty, as mktemp makes it, unless --no-clobber says no', async ({
    folder,
  }) => {
    const path = join(folder, 'file');
    writeFileSync(path, '');
    expect((await download(path, '--no-clobber')).code).toBe(6);
    expect((await download(path, '--no-clobber', '--force')).code).toBe(2);
    expect((await download(path)).code).toBe(0);
    expect(statSync(path).size).toBe(20_000);
  });

  test('needs --force to be replaced by a resumed download', async ({ folder }) => {
    const path = join(folder, 'file');
    writeFileSync(path, 'precious');
    expect((await download(path, '--resume')).code).toBe(6);
    writeFileSync(`${path}.partial`, noise(10_000));
    expect((await download(path, '--resume')).code).toBe(6);
    expect(readFileSync(path, 'utf8')).toBe('precious');
    expect((await download(path, '--resume', '--force')).code).toBe(0);
    expect(readFileSync(path).subarray(0, 10_000)).toEqual(noise(10_000));
  });

  test("is replaced under swrng's flags, as swrng does", async ({ folder }) => {
    const path = join(folder, 'file');
    const swrng = (...flags) => getrnd('-dd', '-fn', path, '-nb', 100, '-d', 'emulator', ...flags);
    writeFileSync(path, 'precious');
    expect((await swrng('--no-clobber')).code).toBe(6);
    expect((await swrng()).code).toBe(0);
    expect(statSync(path).size).toBe(100);
  });
});
