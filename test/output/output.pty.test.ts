import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { getrnd, shell, start, summaryOf, until } from '../helpers/run.js';
import { onTerminal } from '../helpers/terminal.js';
import { test } from '../helpers/test.js';

const sizeOf = (path: string) => fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0;

function earlierFile(folder: string) {
  const file = join(folder, 'out.bin');
  fs.writeFileSync(file, 'earlier');
  return file;
}

async function expectOpensAgain(rig) {
  const { code, stderr } = await getrnd('download', '-d', rig.path, '-n', 1, '--json');
  expect([code, summaryOf(stderr).retries]).toEqual([0, 0]);
}

function expectSound(path: string, rig) {
  const bytes = fs.readFileSync(path);
  expect(bytes.length).toBeGreaterThan(0);
  expect(Buffer.concat(rig.replies().slice(1)).subarray(0, bytes.length).equals(bytes)).toBe(true);
}

describe.concurrent('output', () => {
  test('a whole file replaces the earlier one, for its owner only', async ({ folder, plug }) => {
    const [file, rig] = [earlierFile(folder), await plug('swiftrng-z')];
    expect(
      (await getrnd('download', '-d', rig.path, '-n', '100kB', '-o', file, '--force')).code,
    ).toBe(0);
    expect([fs.readdirSync(folder), sizeOf(file)]).toEqual([['out.bin'], 100_000]);
    expect(fs.statSync(file).mode & 0o777).toBe(0o600);
    expectSound(file, rig);
  });

  test('a closed pipe ends with the summary, and 0', async ({ plug }) => {
    const rig = await plug('swiftrng-z');
    const { code, stdout, stderr } = await shell(`getrnd download -d ${rig.path} | head -c 100`);
    expect([code, stdout.length]).toEqual([0, 100]);
    expect(stderr).toMatch(/^warning: .*emulator.*\nWrote .*\nHealth tests passed: .*\n$/);
    await expectOpensAgain(rig);
  });

  test('a long name breaks the summary, at 80 columns', async ({ folder }) => {
    const line = `getrnd download -d emulator -n 1MB -o ${'n'.repeat(60)}`;
    const { stderr } = await shell(line, { cwd: folder });
    const lines = stderr.slice(stderr.indexOf('Wrote')).split('\n');
    expect(lines.filter(({ length }) => length > 80)).toEqual([]);
    expect(lines.join('')).toMatch(/1,000,000 bytes +to n{60} +in .*passed/);
  });

  test('a key that no reader took is exit 6', async ({ folder }) => {
    // The noise comes only after the reader has left.
    const noise = '{ : < fifo; head -c 99999 /dev/urandom; }';
    const line = `mkfifo fifo; getrnd seed -d stream:- --min-entropy 4 -o fifo < <(${noise})`;
    const { code, stderr } = await shell(line, { cwd: folder });
    expect([code, stderr]).toEqual([6, expect.stringContaining('its reader has left')]);
  });

  test.for(['-o out.bin', '> other.bin'])(
    'no room for %s is exit 6',
    async (to, { folder, plug }) => {
      const [file, rig] = [earlierFile(folder), await plug('swiftrng-z')];
      // The limit falls inside the last write, which is then short and no error.
      const line = `ulimit -f 100; getrnd download -d ${rig.path} -n 103000 --force ${to}`;
      const { code, stderr } = await shell(line, { cwd: folder });
      expect([code, stderr]).toEqual([6, expect.stringMatching(/cannot write.*\n.*ulimit -f/)]);
      expect(fs.readFileSync(file, 'utf8')).toBe('earlier');
      await expectOpensAgain(rig);
    },
  );

  test('a report that fails leaves no partial file', async ({ folder }) => {
    const line = 'ulimit -f 2; getrnd test -d emulator -n 5kB --report report.html';
    const { code } = await shell(line, { cwd: folder });
    expect([code, fs.readdirSync(folder)]).toEqual([6, []]);
  });

  test.for(['missing/out.bin', '.'])(
    '%s is exit 6 before the device is touched',
    async (name, { folder, plug }) => {
      const rig = await plug('swiftrng-z');
      const { code, stderr } = await getrnd('download', '-d', rig.path, '-o', join(folder, name));
      expect([code, rig.letters(), stderr]).toEqual([6, '', expect.stringContaining(folder)]);
      await expectOpensAgain(rig);
    },
  );

  test.for([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ] as const)(
    '%s keeps the earlier file and a sound partial one',
    async ([signal, exit], { folder, plug }) => {
      const [file, rig] = [earlierFile(folder), await plug('tl200', '--pace')];
      const args = ['download', '-d', rig.path, '-o', file, '--force', '--condition', 'none'];
      const { child, done } = start([...args, '-n', '1GB']);
      await until(() => sizeOf(`${file}.partial`) > 0);
      expect((await getrnd(...args)).code).toBe(3);
      child.kill(signal);
      expect((await done).code).toBe(exit);
      expect(fs.readFileSync(file, 'utf8')).toBe('earlier');
      expectSound(`${file}.partial`, rig);
      const again = await getrnd(...args, '-n', 10);
      expect([again.code, again.stderr]).toEqual([0, expect.stringContaining('out.bin.partial')]);
    },
  );

  test('without -n a signal is the normal end', async ({ folder, plug }) => {
    const [file, rig] = [earlierFile(folder), await plug('tl200', '--pace')];
    const { child, done } = start([
      'download',
      '-d',
      rig.path,
      '-o',
      file,
      '--force',
      '--format',
      'base64',
      '--json',
    ]);
    await until(() => sizeOf(`${file}.partial`) > 0);
    child.kill('SIGINT');
    const { code, text } = await done;
    expect([code, fs.readdirSync(folder)]).toEqual([0, ['out.bin']]);
    expect(Buffer.from(fs.readFileSync(file, 'utf8'), 'base64')).toHaveLength(
      JSON.parse(text).bytes,
    );
  });

  test('but not before the first byte, when the earlier file stays', async ({ folder, plug }) => {
    const [file, rig] = [earlierFile(folder), await plug('tl200', '--fault', 'silence@1')];
    const { child, done } = start(['download', '-d', rig.path, '-o', file, '--force']);
    await until(() => rig.letters().includes('x'));
    child.kill('SIGINT');
    expect([(await done).code, fs.readdirSync(folder), sizeOf(file)]).toEqual([
      130,
      ['out.bin'],
      7,
    ]);
  });

  test.runIf(process.platform === 'linux')(
    'a failure while the last bytes wait for a slow reader is exit 5',
    async ({ folder }) => {
      // The pipe holds four of the five replies, and the sixth is read ahead.
      const { code } = await shell(
        'getrnd download -d emulator,fault=constant@7 -n 80000 2>log | { until grep -qs "failed\\|bytes to" log; do sleep 0.1; done; cat >/dev/null; }',
        { cwd: folder },
      );
      expect(code).toBe(5);
    },
  );

  test('a health failure keeps the earlier file', async ({ folder, plug }) => {
    const [file, rig] = [earlierFile(folder), await plug('swiftrng-z', '--fault', 'stuck-bit@5')];
    expect((await getrnd('download', '-d', rig.path, '-o', file, '--force')).code).toBe(5);
    expect([sizeOf(file), sizeOf(`${file}.partial`)]).toEqual([7, 32_000]);
  });

  test('a symlink is followed, to a new file too; a planted one is not', async ({ folder }) => {
    const victim = earlierFile(folder);
    fs.symlinkSync('real.bin', join(folder, 'link'));
    fs.symlinkSync(victim, join(folder, 'real.bin.partial'));
    await getrnd('download', '-d', 'emulator', '-n', 50, '-o', join(folder, 'link'));
    expect(fs.readlinkSync(join(folder, 'link'))).toBe('real.bin');
    expect([sizeOf(join(folder, 'real.bin')), sizeOf(victim)]).toEqual([50, 7]);
  });

  test('a FIFO, a device node and /dev/stdout are written in place', async ({ folder }) => {
    const line = `mkfifo pipe; get() { getrnd download -d emulator -q -n "$@"; }
      get 200000 -o pipe & cat pipe; wait $! && get 5 -o /dev/null && get 7 -o /dev/stdout`;
    const { code, stdout } = await shell(line, { cwd: folder });
    expect([code, stdout.length, fs.readdirSync(folder)]).toEqual([0, 200_007, ['pipe']]);
    expect(fs.statSync('/dev/null').isCharacterDevice()).toBe(true);
  });

  test("a download to elsewhere leaves stdout's other writers able to wait", async ({ folder }) => {
    const line = `mkfifo pipe; {
        getrnd download -d emulator -q -n 1MB -o pipe & exec 3< pipe
        touch running; head -c 1000000 /dev/zero; cat <&3 > /dev/null
      } | { until [ -e running ]; do sleep 0.05; done; sleep 0.3; wc -c; }`;
    const { text, stderr } = await shell(line, { cwd: folder });
    expect(Number(text), stderr).toBe(1_000_000);
  });

  test('a signal ends the wait for a FIFO that nobody reads', async ({ folder }) => {
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    const { child, seen, done } = start(['download', '-d', 'emulator', '-o', join(folder, 'pipe')]);
    await until(() => seen.stderr);
    child.kill('SIGTERM');
    expect((await done).code).toBe(0);
  });

  test.for([
    [['--resume', '-o', 'out.bin'], 0],
    [[], 0],
    [['-o', 'out.bin', '--force'], 143],
    [['--resume', '-o', 'out.bin', '-n', '1MB', '--force'], 143],
  ] as const)(
    '%j, stopped before its first byte, is exit %i',
    async ([flags, exit], { folder }) => {
      const file = earlierFile(folder);
      const waiting = ['download', '-d', join(folder, 'none'), '--wait', ...flags];
      const { child, seen, done } = start(waiting, { cwd: folder });
      await until(() => seen.stderr.includes('waiting'));
      child.kill('SIGTERM');
      expect([(await done).code, fs.readFileSync(file, 'utf8')]).toEqual([exit, 'earlier']);
    },
  );

  test('a stalled reader stalls the device, and does not block a signal', async ({ plug }) => {
    const rig = await plug('swiftrng-z');
    const { child, done } = start(['download', '-d', rig.path, '-n', '1GB']);
    child.stdout.pause();
    await until(() => rig.replies().length > 3);
    await delay(2500);
    expect(rig.letters()).toMatch(/^mvsx{4,60}$/);
    child.on('exit', () => child.stdout.resume()).kill('SIGINT');
    expect((await done).code).toBe(130);
  });
});

describe.concurrent('on a terminal', () => {
  const download = (args: string[], env = {}) => onTerminal(['download', ...args], env).finish();
  const slow = ['-d', 'emulator:tl200,pace', '-n', '300kB', '-o', '/dev/null'];

  test('binary is refused', async () => {
    const { code, screen } = await download(['-d', 'emulator', '-n', '10']);
    expect([code, screen]).toEqual([2, expect.stringContaining('--format hex')]);
  });

  test('a long download shows a bar with the rate and the time left', async () => {
    const { screen } = await download(slow);
    expect(screen).toMatch(/\[#+-+\] .* of 300 kB, .*B\/s, [\d.]+ s left/);
    expect(screen).toContain('\x1b[33m');
  });

  test('NO_COLOR and --quiet are honoured', async () => {
    expect((await download(slow, { NO_COLOR: '1' })).screen).not.toContain('\x1b[33m');
    expect((await download([...slow, '--quiet'])).screen).not.toContain('\x1b');
  });
});
