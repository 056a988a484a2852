import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { openPty } from '../helpers/pty.js';
import { BIN, getrnd, shell, startProgram, until } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const GET = 'getrnd download -d emulator,seed=1,fault=alarm@3 -n 50000';
const sizeOf = (path: string) => fs.statSync(path, { throwIfNoEntry: false })?.size ?? 0;
const isLinux = process.platform === 'linux';

/** A shell line in a session of its own, whose controlling terminal is a new one. */
function inTerminalSession(line: string, cwd: string) {
  const seen = { screen: '' };
  const pty = openPty((bytes) => (seen.screen += bytes));
  const script = `exec <>${pty.path} >&0 2>&0; ${line.replace('getrnd', `${process.execPath} ${BIN}`)}`;
  return { ...startProgram('bash', ['-c', script], { cwd, detached: true }), seen, pty };
}

describe.concurrent('messages stay out of the bytes', () => {
  test.for([
    '&> f',
    '--json --verbose > f 2>&1',
    '> f 2> f',
    '2>&1 | cat > f',
    '-o /dev/stderr 2> f',
    '-o /dev/fd/3 --json 3> f >&3 2>&3',
    '--resume -o f 2>> f.partial',
  ])('with %s', async (redirect, { folder }) => {
    const { stdout: expected } = await shell(GET);
    const { code } = await shell(`${GET} ${redirect}`, { cwd: folder, detached: true });
    expect([code, fs.readFileSync(join(folder, 'f')).equals(expected)]).toEqual([0, true]);
  });

  test('an error too, which the exit code still tells', async () => {
    const line = 'getrnd download -d emulator,fault=hum 2>&1';
    expect(await shell(line, { detached: true })).toMatchObject({ code: 5, text: '' });
  });

  test.for([
    'download -n 1,5MB',
    'download --bogus -o/dev/stdout',
    'download -n x --output=f',
    '-dd -fn STDOUT -ppm foo',
  ])('and the complaint about %s', async (line, { folder }) => {
    const { code } = await shell(`getrnd ${line} >> f 2>&1`, { cwd: folder, detached: true });
    expect([code, sizeOf(join(folder, 'f'))]).toEqual([2, 0]);
  });

  test.for(['download -n x -o g', 'download -n x --format hex', 'test download'])(
    'but the complaint about %s is no danger to any',
    async (line, { folder }) => {
      expect((await shell(`getrnd ${line} 2>&1`, { cwd: folder })).text).toMatch(/^error: /);
    },
  );

  test.runIf(isLinux)('and go to the terminal', async ({ folder }) => {
    const { done, seen, pty } = inTerminalSession(`${GET} &> f; true`, folder);
    await done;
    await until(() => /not from hardware[^]*alarm[^]*50,000 bytes/.test(seen.screen));
    pty.close();
    expect(sizeOf(join(folder, 'f'))).toBe(50_000);
  });
});

describe.runIf(isLinux).concurrent('a hang-up', () => {
  const DOWNLOAD = 'getrnd download -d emulator:tl200,pace -n 400kB -o f';

  test.for([
    [`nohup ${DOWNLOAD}`, 400_000],
    [`${DOWNLOAD} </dev/null >/dev/null`, 0],
  ] as const)('leaves %s with %i bytes', async ([line, size], { folder }) => {
    const { child, done, pty } = inTerminalSession(`exec ${line}`, folder);
    await until(() => sizeOf(join(folder, 'f.partial')) > 0);
    pty.close();
    child.kill('SIGHUP');
    await done;
    expect(sizeOf(join(folder, 'f'))).toBe(size);
  });

  test('does not end a server under nohup', async ({ folder }) => {
    const { child, done, pty } = inTerminalSession(
      'exec nohup getrnd serve -d emulator --egd s',
      folder,
    );
    await until(() => fs.existsSync(join(folder, 's')));
    pty.close();
    child.kill('SIGHUP');
    await delay(500);
    expect(fs.existsSync(join(folder, 's'))).toBe(true);
    child.kill();
    expect((await done).code).toBe(0);
  });
});

describe.concurrent('no file is lost', () => {
  test.for([
    ['/dev/stdout', '>>'],
    ['/dev/./fd/1', '>>'],
    ['/dev/fd/5', '5>>'],
  ])('behind a link to %s', async ([target, redirect], { folder }) => {
    const line = `echo old > keys; ln -s ${target} hop; ln -s hop link
      getrnd download -d emulator -n 2 --format hex -o link ${redirect} keys; cat keys`;
    expect((await shell(line, { cwd: folder })).text).toMatch(/^old\n[\da-f]{4}\n$/);
  });

  test.for(['a'.repeat(245), 'a'.repeat(255), 'é'.repeat(126)])(
    'under the long name %#',
    async (name, { folder }) => {
      const download = (device: string) =>
        getrnd(
          'download',
          '-d',
          device,
          '-n',
          '99kB',
          '--resume',
          '--json',
          '-o',
          join(folder, name),
        );
      expect((await download('emulator,fault=unplug@5')).code).toBe(4);
      expect(JSON.parse((await download('emulator')).text).resumedBytes).toBeGreaterThan(0);
      expect(fs.readdirSync(folder)).toEqual([name]);
    },
  );

  test('or changed without a word', async ({ folder }) => {
    const line = 'echo > f; chmod 644 f; ln f g; getrnd download -d emulator -q -n 1 -o f --force';
    expect((await shell(line, { cwd: folder })).stderr).toMatch(/mode 600, not 644; .*hard links/);
  });
});
