import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'vitest';
import { noise } from '../helpers/reference.js';
import { BIN, getrnd, shell, start } from '../helpers/run.js';
import { test } from '../helpers/test.js';

test.for([
  ['-n is met', ['-n', '1MB'], 0],
  ['a signal comes', [], 130],
] as const)('a FIFO that stays open is left when %s', async ([, flags, exit], { folder }) => {
  await shell('mkfifo fifo', { cwd: folder });
  const { child, done } = start(['test', 'fifo', ...flags], { cwd: folder });
  const writer = await open(join(folder, 'fifo'), 'w');
  await writer.writeFile(noise(1e6));
  if (exit !== 0) child.kill('SIGINT');
  expect((await done).code).toBe(exit);
  await writer.close();
});

test.for([
  ['/dev/zero', 5],
  ['/dev/null', 0],
] as const)('with stdin from %s and a device named, test is exit %i', async ([path, exit]) => {
  const line = `GETRND_DEVICE=emulator,seed=1 "${process.execPath}" "${BIN}" test -n 5kB < ${path}`;
  expect((await shell(line)).code).toBe(exit);
});

test('a serial port named as a file is refused', async ({ plug }) => {
  const { path } = await plug('tl200');
  expect(await getrnd('test', path)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`-d ${path}`),
  });
});
