// Systems that cannot be run here. imitate.c gives Linux's system calls their documented behaviour.
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect } from 'vitest';
import { noise } from '../../helpers/reference.js';
import { shell, start, until } from '../../helpers/run.js';
import { test } from '../../helpers/test.js';

const LIBRARY = join(tmpdir(), `getrnd-imitate-${process.pid}.so`);
const said = (words: string) => expect.stringContaining(words);

beforeAll(() => {
  execFileSync('cc', ['-shared', '-fPIC', '-o', LIBRARY, join(import.meta.dirname, 'imitate.c')]);
});
afterAll(() => fs.rmSync(LIBRARY));

function system(folder: string, behaviours: string) {
  const cwd = join(folder, 'disk');
  fs.mkdirSync(cwd);
  const env = { ...process.env, LD_PRELOAD: LIBRARY, IMITATE: behaviours };
  const options = { cwd, env, timeout: 120_000 };
  const sizeOf = (name: string) =>
    fs.statSync(join(cwd, name), { throwIfNoEntry: false })?.size ?? 0;
  return {
    cwd,
    sizeOf,
    names: () => fs.readdirSync(cwd),
    run: (line: string) => shell(line, { ...options, detached: true }),
    /** A slow download, once `name` has grown. */
    async downloading(flags: string, name: string) {
      const before = sizeOf(name);
      const started = start(`download -d emulator:tl200,pace ${flags}`.split(' '), options);
      await until(() => sizeOf(name) > before || started.child.exitCode !== null);
      return (signal: NodeJS.Signals) => (started.child.kill(signal), started.done);
    },
  };
}

describe.concurrent.for([
  ['FAT and exFAT on macOS', 'fat-inodes'],
  ['NFS with POSIX locks', 'posix-locks'],
  ['SMB', 'smb'],
])('on %s', ([, behaviours]) => {
  const GET = 'getrnd download -o out -d emulator:tl200';

  test('a download ends, a second is refused, and a killed one is resumed', async ({ folder }) => {
    const { run, downloading, names, sizeOf, cwd } = system(folder, behaviours);
    expect([(await run(`${GET} -n 1000`)).code, sizeOf('out')]).toEqual([0, 1000]);
    const stop = await downloading('-n 1GB -o out --force', 'out.partial');
    for (const flag of ['', '--resume'])
      expect(await run(`${GET},fault=unplug@9 -n 1GB ${flag}`)).toMatchObject({
        code: 6,
        stderr: said('another download'),
      });
    await stop('SIGKILL');
    const kept = fs.readFileSync(join(cwd, 'out.partial'));
    const { code, stderr } = await run(`${GET} -n ${kept.length + 1000} --resume --force`);
    expect([code, names(), fs.readFileSync(join(cwd, 'out')).indexOf(kept)], stderr).toEqual([
      0,
      ['out'],
      0,
    ]);
  });

  test('an endless download goes on in place, with its record and its lock', async ({ folder }) => {
    const { run, downloading } = system(folder, behaviours);
    expect((await (await downloading('--resume -o out', 'out.partial'))('SIGINT')).code).toBe(0);
    const stop = await downloading('--resume -o out', 'out');
    expect(await run(`${GET},fault=unplug@9 --resume`)).toMatchObject({
      code: 6,
      stderr: said('another download'),
    });
    const { code, stderr } = await stop('SIGINT');
    expect([code, stderr]).toEqual([0, expect.not.stringContaining('no record')]);
  });
});

describe.concurrent('a finished download', () => {
  // With --force the file is renamed. Without, it is linked, so that it can replace nothing.
  const GET = 'getrnd download -d emulator -n 4MB -o out --force';

  test('is renamed once a virus scanner lets go', async ({ folder }) => {
    const { run, names } = system(folder, 'scanner');
    expect([(await run(GET)).code, names()]).toEqual([0, ['out']]);
  });

  test('that cannot be renamed is said to be whole, and where', async ({ folder }) => {
    const { run, sizeOf } = system(folder, 'no-rename');
    const { code, stderr } = await run(GET);
    expect([code, sizeOf('out.partial'), stderr]).toEqual([
      6,
      4e6,
      said('are whole, and are in out.partial'),
    ]);
    expect(stderr).not.toContain('so far');
  });

  test.for([
    ['no-sync', 'cannot sync'],
    ['no-locks', 'has no locks'],
  ])('on a disk with %s is kept, with a warning', async ([behaviour, warning], { folder }) => {
    const { run, sizeOf } = system(folder, behaviour);
    expect([await run(GET), sizeOf('out')]).toMatchObject([
      { code: 0, stderr: said(warning) },
      4e6,
    ]);
  });
});

describe.concurrent('on macOS', () => {
  test.for([
    ['test fifo', 0, '200,000'],
    ['test < fifo', 0, '200,000'],
    ['download -d stream:fifo --min-entropy 4 -o out', 4, 'has ended'],
    ['download -d stream:- --min-entropy 4 -o out < fifo', 4, 'has ended'],
  ] as const)(
    "%s sees the end of a FIFO's writer",
    { timeout: 60_000 },
    async ([line, exit, words], { folder }) => {
      const { run, cwd } = system(folder, 'kqueue');
      fs.writeFileSync(join(cwd, 'in'), noise(200_000));
      // The pause is no end, and nor is the wait for the writer.
      const writer = 'sleep 1; { head -c 100000 in; sleep 0.5; tail -c 100000 in; } > fifo';
      const { code, text, stderr } = await run(`mkfifo fifo; { ${writer}; } & getrnd ${line}`);
      expect([code, text + stderr]).toEqual([exit, said(words)]);
    },
  );

  test('messages stay out of an output that is named by its descriptor', async ({ folder }) => {
    const { run, sizeOf } = system(folder, 'dev-fd');
    const { code } = await run('getrnd download -d emulator -n 1000 -o /dev/stderr 2> out');
    expect([code, sizeOf('out')]).toEqual([0, 1000]);
  });
});
