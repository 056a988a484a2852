import { readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'vitest';
import { noise } from '../helpers/reference.js';
import { BIN, getrnd, shell, start, until } from '../helpers/run.js';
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

test('a capture that had to wait for its device has its first samples', async ({ folder }) => {
  const flags = [
    '--capture',
    '--wait',
    '-d',
    'stream:fifo',
    '--input-format',
    'decimal',
    '-n',
    '3',
  ];
  const { seen, done } = start(['download', ...flags], { cwd: folder });
  await until(() => seen.stderr.includes('waiting for it'));
  await shell('mkfifo fifo && seq 100 > fifo', { cwd: folder });
  expect([...(await done).stdout]).toEqual([1, 2, 3]);
});

test('a capture fails if its reader makes the samples wait', async () => {
  const line =
    'getrnd download --capture -d emulator:truerngpro -n 1MB | { head -c 1 >/dev/null; sleep 4; cat >/dev/null; }';
  expect(await shell(line)).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('not read in time'),
  });
});

/** Starts a watch of an open pipe, and waits for its first verdict. */
async function startWatch(folder: string, report: string) {
  const run = start(['test', '--watch', '--report', report], { cwd: folder });
  run.child.stdin.write(noise(65_536));
  await until(() => run.seen.bytes > 0);
  return run;
}

test('a Ctrl-C, which npm passes on again, ends test with a verdict and a report', async ({
  folder,
}) => {
  const { child, seen, done } = await startWatch(folder, 'page.html');
  const before = seen.bytes;
  child.kill('SIGINT');
  setTimeout(() => child.kill('SIGINT'), 10);
  const { code, stdout } = await done;
  expect([code, stdout.subarray(before).toString()]).toEqual([
    130,
    expect.stringMatching(/65,536 bytes[^]*Pass: [^]*ended early.*SIGINT/),
  ]);
  expect(readFileSync(join(folder, 'page.html'), 'utf8')).toContain('ended early');
});

test("a Ctrl-C that also ends the pipe's writer is not taken for the end of the input", async ({
  folder,
}) => {
  const { child, done } = await startWatch(folder, 'page.html');
  child.kill('SIGINT');
  child.stdin.destroy();
  const { code, text } = await done;
  expect([code, text]).toEqual([130, expect.stringContaining('ended early')]);
});

test('a second Ctrl-C ends test while its report waits for a reader', async ({ folder }) => {
  await shell('mkfifo fifo', { cwd: folder });
  const { child, done } = await startWatch(folder, 'fifo');
  const pressing = setInterval(() => child.kill('SIGINT'), 100);
  expect((await done.finally(() => clearInterval(pressing))).code).toBe(130);
});
