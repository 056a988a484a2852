import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { describe, expect } from 'vitest';
import { flawed, twister } from '../helpers/flaws.js';
import { noise } from '../helpers/reference.js';
import { getrnd } from '../helpers/run.js';
import { test } from '../helpers/test.js';

async function reportOf(folder: string, ...args: string[]) {
  const path = join(folder, 'report.html');
  const { code, stderr } = await getrnd(...args, '--report', path, '--force');
  expect(code, stderr).toBe(0);
  return readFileSync(path, 'utf8');
}

function pixelsIn(html: string) {
  const png = Buffer.from(/base64,([^"]*)/.exec(html)[1], 'base64');
  return inflateSync(png.subarray(png.indexOf('IDAT') + 4));
}

describe.concurrent('a report', () => {
  test.for(['test', 'assess'])(
    'of %s pictures a file only with --bitmap',
    async (command, { folder }) => {
      const path = join(folder, 'pad.bin');
      writeFileSync(path, noise(10_000));
      expect(await reportOf(folder, command, path)).not.toContain('<img');
      const pixels = pixelsIn(await reportOf(folder, command, path, '--bitmap'));
      expect(pixels.includes(noise(100))).toBe(true);
    },
  );

  test('pictures a device, whose bytes go to nobody', async ({ folder }) => {
    const html = await reportOf(folder, 'test', '-d', 'emulator,seed=1', '-n', '50kB');
    expect(pixelsIn(html).length).toBeGreaterThan(10_000);
  });

  test('does not chart the values of a file as short as a key', async ({ folder }) => {
    writeFileSync(join(folder, 'disk.key'), noise(32));
    expect(await reportOf(folder, 'assess', join(folder, 'disk.key'))).not.toContain('<svg');
  });
});

test('assess says first that no estimate holds for a generator, and exits 5', async ({
  folder,
}) => {
  const path = join(folder, 'twister.bin');
  writeFileSync(path, flawed(twister(), 200_000));
  const [shown, json] = await Promise.all([
    getrnd('assess', path),
    getrnd('assess', path, '--json'),
  ]);
  expect([shown.code, json.code]).toEqual([5, 5]);
  expect(shown.text.split('\n')[2]).toMatch(/^No estimate holds/);
  expect(shown.text).not.toMatch(/Min-entropy:|figure to use/);
  expect(JSON.parse(json.text).minEntropy).toBeGreaterThan(6);
});

test('seed warns that 32 bits are 4 bytes', async () => {
  const seed = async (bits) => (await getrnd('seed', '-d', 'emulator', '--bits', bits)).stderr;
  expect(await seed(32)).toMatch(/warning: 32 bits are only 4 bytes.*--bits 256/);
  expect(await seed(128)).not.toContain('only');
});
