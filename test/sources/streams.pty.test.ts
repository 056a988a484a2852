import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { keystream } from '../../src/emulator/noise.js';
import { openDevice } from '../../src/index.js';
import { openSerialPort } from '../../src/transport/serial-port.js';
import { openPty } from '../helpers/pty.js';
import { condition, noise } from '../helpers/reference.js';
import { getrnd, ROOT, shell, start, startProgram, summaryOf, until } from '../helpers/run.js';
import { startServer } from '../helpers/server.js';
import { test } from '../helpers/test.js';

const KINDS = ['truerng', 'truerngpro', 'onerng'];
const said = (text: string) => expect.stringContaining(text);

async function sendsFrames(path: string) {
  const port = await openSerialPort(path);
  // The rest of a write from before the change of mode may come first.
  const bytes = await port.read(50_000, 30_000).finally(() => port.close());
  return bytes.subarray(-200).every((byte, at, all) => byte >> 6 === ((all[0] >> 6) + at) % 4);
}

describe.concurrent('on a serial port,', () => {
  test.for(KINDS)(
    'a %s gives its own noise, once, at full entropy',
    async (kind, { folder, plug }) => {
      const [rig, file] = [await plug(kind, '--seed', kind), join(folder, 'file.bin')];
      const { code, text, stderr } = await getrnd(
        'download',
        '-d',
        `${kind}:${rig.path}`,
        '-n',
        '100kB',
        '-o',
        file,
        '--json',
      );
      expect([code, stderr]).toEqual([0, said('emulator')]);
      expect(JSON.parse(text)).toMatchObject({
        conditioner: 'full-entropy',
        minEntropy: 4,
        emulated: true,
      });
      const raw = await getrnd(
        'download',
        '-d',
        `${kind}:${rig.path}`,
        '-n',
        '20kB',
        '--condition',
        'none',
      );
      expect(raw.stderr).toContain('do not make keys');
      expect(fs.statSync(file).size).toBe(100_000);
      expect(keystream(kind, 'noise')(8e6).indexOf(raw.stdout.subarray(0, 4000))).toBeGreaterThan(
        250_000,
      );
    },
  );

  test.for([
    ['its end', [], ['-n', '10kB'], 0],
    ['a failure', ['--fault', 'dead-noise2'], ['-n', '10kB'], 5],
    ['a signal', ['--pace'], ['-n', '1GB'], 130],
    ['a closed pipe', ['--pace'], [], 0],
  ] as const)(
    'a TrueRNGpro is left whitened after %s',
    async ([way, faults, flags, exit], { plug }) => {
      const rig = await plug('truerngpro', ...faults);
      const { child, seen, done } = start(['download', '-d', `truerngpro:${rig.path}`, ...flags]);
      if (faults[0] === '--pace') await until(() => seen.bytes > 0);
      if (way === 'a signal') child.kill('SIGINT');
      if (way === 'a closed pipe') child.stdout.destroy();
      expect([(await done).code, await sendsFrames(rig.path)]).toEqual([exit, false]);
    },
  );

  test('a TrueRNGpro is left whitened after an uncaught exception', async ({ plug }) => {
    const rig = await plug('truerngpro', '--pace');
    const program = `import { openDevice } from ${JSON.stringify(join(ROOT, 'dist/index.js'))};
      await (await openDevice({ device: 'truerngpro:${rig.path}' })).read(1);
      throw new Error('a bug');`;
    const { code, stderr } = await startProgram(process.execPath, [
      '--input-type=module',
      '-e',
      program,
    ]).done;
    expect([code, stderr, await sendsFrames(rig.path)]).toEqual([1, said('a bug'), false]);
  });

  test('a TrueRNGpro that was left raw gives whitened bytes when they are asked for', async ({
    plug,
  }) => {
    const rig = await plug('truerngpro', '--pace');
    const { child, seen, done } = start(['download', '-d', `truerngpro:${rig.path}`]);
    await until(() => seen.bytes > 0);
    await (child.kill('SIGKILL'), done);
    expect(await sendsFrames(rig.path)).toBe(true);
    const { code } = await getrnd(
      'download',
      '-d',
      `truerngpro:${rig.path}`,
      '-n',
      9,
      '--source',
      'whitened',
    );
    expect([code, await sendsFrames(rig.path)]).toEqual([0, false]);
  });

  test('a OneRNG is drawn on without its whitening, and left whitened and paused', async ({
    plug,
  }) => {
    const rig = await plug('onerng');
    const { code, stderr } = await getrnd(
      'download',
      '-d',
      `onerng:${rig.path}`,
      '-n',
      9,
      '--json',
    );
    expect([code, summaryOf(stderr).devices[0].info.version]).toEqual([0, '3']);
    expect(Buffer.concat(rig.commands()).toString().replaceAll('cmd', '')).toMatch(/o1wwOo0w$/);
  });

  test.for([
    ['truerngpro', 'stuck-mode', 'raw mode did not start'],
    ['truerng', 'silence', 'is silent'],
    ['onerng', 'dead-noise1', 'is silent'],
    ['truerng', 'unplug', 'unplugged'],
  ])('a %s with %s is exit 4, and gives no byte', async ([kind, fault, words], { plug }) => {
    const rig = await plug(kind, '--pace', '--fault', fault === 'unplug' ? 'unplug@4' : fault);
    const { code, stdout, stderr } = await getrnd(
      'download',
      '-d',
      `${kind}:${rig.path}`,
      '-n',
      fault === 'unplug' ? '1MB' : 9,
    );
    if (fault === 'unplug')
      expect([3, 4]).toContain(code); // On a slow machine it is gone before it is opened.
    else expect([code, stdout.length, stderr]).toEqual([4, 0, said(words)]);
  });

  test('an idle stream is seen to be unplugged, and what waited in its buffers is never used', async ({
    plug,
  }) => {
    const rig = await plug('truerng', '--seed', 'idle');
    const device = await openDevice({
      device: `truerng:${rig.path}`,
      condition: 'none',
      onNotice() {},
    });
    const sent = keystream('idle', 'noise')(4e6);
    const first = await device.read(1);
    await delay(1500);
    const later = await device.read(200_000);
    const places = [0, 199_000].map((at) => sent.indexOf(later.subarray(at, at + 100)));
    expect([first.length, places[1] - places[0] > 199_000]).toEqual([1, true]);
    await delay(500);
    rig.unplug();
    await until(() =>
      device.read(0).then(
        () => false,
        () => true,
      ),
    );
    await device.close();
  });

  test('a plain stream is read raw, at a low baud rate, and is sent nothing', async () => {
    let heard = 0;
    const pty = openPty((bytes) => (heard += bytes.length), { raw: false });
    const bytes = noise(200_000);
    const { child, seen, done } = start([
      'download',
      '-d',
      `stream:${pty.path}`,
      ...'--baud 9600 --min-entropy 6 --condition none -n 30000 --verbose'.split(' '),
    ]);
    await until(() => seen.stderr.includes('opened as serial') || child.exitCode !== null);
    pty.write(bytes);
    const { code, stdout } = await done.finally(pty.close);
    expect([code, stdout.length, bytes.includes(stdout), heard]).toEqual([0, 30_000, true, 0]);
  });
});

describe.concurrent('stream:', () => {
  const download = 'getrnd download --min-entropy 4';

  test('a pipe is used to its end, whole and in order', async ({ folder }) => {
    const bytes = noise(330_000);
    fs.writeFileSync(join(folder, 'in'), bytes);
    const plain = await shell(`cat in | ${download} -d stream:- --condition none --wait`, {
      cwd: folder,
    });
    expect([plain.code, plain.stderr]).toEqual([4, said('the stream has ended')]);
    expect([bytes.indexOf(plain.stdout) >= 4096, plain.stdout.length > 290_000]).toEqual([
      true,
      true,
    ]);
    const { code, stdout, stderr } = await shell(
      `${download} -d stream:- -n 100kB --no-mix-system < <(cat in)`,
      {
        cwd: folder,
      },
    );
    expect([code, stdout.length, stderr]).toEqual([0, 100_000, said('cannot tell where')]);
    const starts = Array.from({ length: 28_000 }, (_, at) => 4096 + at);
    const from = starts.find((at) =>
      condition('full-entropy', bytes.subarray(at, at + 80), 4).equals(stdout.subarray(0, 32)),
    );
    expect(
      condition('full-entropy', bytes.subarray(from), 4).subarray(0, 100_000).equals(stdout),
    ).toBe(true);
  });

  test('--wait and --resume carry a file over the writers of a FIFO', async ({ folder }) => {
    for (const part of [1, 2, 3]) fs.writeFileSync(join(folder, `in${part}`), noise(200_000, part));
    const to = `${download} -d stream:fifo -n 180kB -o out`;
    const { code, stderr } = await shell(
      `mkfifo fifo; cat in1 > fifo & ${to}; [ $? = 4 ] || exit 9
       (cat in2 > fifo; until grep -q 'has ended' log; do sleep 0.1; done; sleep 0.5; cat in3 > fifo) &
       ${to} --resume --wait 2> log; status=$?; cat log >&2; exit $status`,
      { cwd: folder },
    );
    expect([code, stderr, fs.statSync(join(folder, 'out')).size]).toEqual([
      0,
      said('has joined'),
      180_000,
    ]);
  });

  test.for([
    ['stream:file', 2, 'could go out twice'],
    ['stream:- < file', 2, 'could go out twice'],
    ['stream:/dev/urandom', 2, 'software randomness'],
    ['stream:link', 2, '/dev/random, which is'],
    ['stream:- < /dev/urandom', 2, 'software randomness'],
    ['stream:/dev/zero', 2, 'no generator'],
    ['stream:.', 2, 'a folder'],
    ['stream:', 2, 'needs a port or a path'],
    ['stream:absent', 3, 'does not exist'],
    ['stream:- < <(true)', 4, 'has ended'],
    ['stream:fifo', 4, 'is silent'],
    ['stream:- < <(yes)', 5, 'failed the'],
  ] as const)('%s is exit %i', async ([selector, exit, words], { folder }) => {
    fs.writeFileSync(join(folder, 'file'), noise(100_000));
    fs.symlinkSync('/dev/random', join(folder, 'link'));
    execFileSync('mkfifo', [join(folder, 'fifo')]);
    const { code, stdout, stderr } = await shell(`${download} -n 1 -d ${selector}`, {
      cwd: folder,
    });
    expect([code, stdout.length, stderr]).toEqual([exit, 0, said(words)]);
  });

  test('with --wait, a pipe that pauses is kept open', async ({ folder }) => {
    for (const part of [1, 2]) fs.writeFileSync(join(folder, `in${part}`), noise(200_000, part));
    const { code, stdout } = await shell(
      `${download} -d stream:- --wait -n 120kB 2> log < <(cat in1; until grep -q 'is silent' log; do sleep 0.2; done; cat in2)`,
      { cwd: folder },
    );
    expect([code, stdout.length]).toEqual([0, 120_000]);
  });

  test("assess needs no claim, and list leaves a FIFO's writer alive", async ({ folder }) => {
    fs.writeFileSync(join(folder, 'in'), noise(200_000));
    const { text } = await shell(
      'mkfifo fifo; cat in > fifo & getrnd list -d stream:fifo >&2; getrnd assess -d stream:fifo -n 20kB --json',
      { cwd: folder },
    );
    expect([JSON.parse(text).samples, JSON.parse(text).claim]).toEqual([20_000, undefined]);
  });

  test('only drawing needs a claim', async ({ folder }) => {
    execFileSync('mkfifo', [join(folder, 'fifo')]);
    const run = (command: string) => getrnd(command, '-d', `stream:${join(folder, 'fifo')}`);
    const [seed, ...others] = await Promise.all(['seed', 'info', 'list', 'doctor'].map(run));
    expect([seed.code, seed.stderr]).toEqual([2, said('needs --min-entropy')]);
    expect(others.map(({ code, text }) => [code, text])).toEqual(
      others.map(() => [0, said('fifo')]),
    );
  });

  test("at a TPM's rate, a seed takes five short replies, and a server's client waits", async ({
    folder,
    onTestFinished,
  }) => {
    const slowly = (name: string) => {
      const path = join(folder, name);
      execFileSync('mkfifo', [path]);
      const fd = fs.openSync(path, 'r+');
      const written = { path, bytes: 0 };
      const timer = setInterval(
        () => fs.writeSync(fd, noise(130, `${name} ${(written.bytes += 130)}`)),
        100,
      );
      onTestFinished(() => (clearInterval(timer), fs.closeSync(fd)));
      return written;
    };
    const seeding = getrnd(
      'seed',
      '-d',
      `stream:${slowly('a').path}`,
      '--min-entropy',
      4,
      '--verbose',
    );
    const { url } = await startServer(
      { onTestFinished },
      '-d',
      `stream:${slowly('b').path}`,
      '--min-entropy',
      '4',
    );
    const answer = await fetch(`${url}/v1/bytes?n=2000`);
    expect((await answer.arrayBuffer()).byteLength).toBe(2000);
    const { code, stderr } = await seeding;
    expect([code, stderr.match(/\d+ samples/g).length]).toEqual([0, 5]);
  });
});
