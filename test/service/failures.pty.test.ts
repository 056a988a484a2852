import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer, get } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { noise } from '../helpers/reference.js';
import { getrnd, shell, start, until } from '../helpers/run.js';
import { areDistinctDeviceBytes, OWN_BYTES, startServer } from '../helpers/server.js';
import { listenAsSystemd } from '../helpers/systemd.js';
import { test } from '../helpers/test.js';

const talk = async (path: string, bytes: Uint8Array) =>
  Buffer.concat(await connect(path).end(bytes).toArray());
const pipeRequests = (...words: number[]) => Buffer.from(Uint32Array.from(words).buffer);
const readFifoBriefly = async (fifo: string) =>
  (await shell(`cat ${fifo} & sleep 0.7; kill $!`)).stdout;

describe.concurrent('a server', () => {
  test.for([
    ['fails', 'stuck-bit@40'],
    ['is unplugged', 'unplug@40'],
  ])(
    'by xor gives nothing once a member %s',
    async ([, fault], { folder, plug, onTestFinished }) => {
      const [egd, fifo] = [join(folder, 'egd'), join(folder, 'fifo')];
      const rigs = [await plug('tl200', '--fault', fault), await plug('swiftrng-z')];
      const flags = ['-d', rigs[0].path, '-d', rigs[1].path, '--egd', egd, '--fifo', fifo];
      const { ask, status } = await startServer({ onTestFinished }, ...flags, '--combine', 'xor');
      expect((await ask('/v1/bytes?n=5MB')).complete).toBe(false);
      expect([(await ask('/healthz')).status, (await status()).bufferedBytes]).toEqual([503, 0]);
      expect([...(await talk(egd, Buffer.of(0, 1, 255)))]).toEqual([0, 0, 0, 0, 0]);
      expect(await readFifoBriefly(fifo)).toHaveLength(0);
    },
  );

  test('takes a failed member out of its FIFO, and goes on with the other', async ({
    folder,
    plug,
    onTestFinished,
  }) => {
    const [fifo, port] = [join(folder, 'fifo'), join(folder, 'port')];
    const [weak, sound] = [await plug('swiftrng-z', '--fault', 'hum@60'), await plug('swiftrng-z')];
    const flags = ['-d', weak.path, '-d', port, '--wait', '--fifo', fifo, ...OWN_BYTES];
    const { ask, status } = await startServer({ onTestFinished }, ...flags);
    await until(async () => (await status()).bytesByOutlet.fifo > 50_000);
    fs.symlinkSync(sound.path, port);
    await until(async () => (await status()).devices[1].state === 'ready');
    await until(
      async () => (await ask('/v1/bytes?n=1MB'), (await status()).devices[0].state === 'failed'),
    );
    const { stdout } = await shell(`dd if=${fifo} bs=16 count=8000`);
    expect([stdout.length, areDistinctDeviceBytes(sound.replies(), [stdout])]).toEqual([
      128_000,
      true,
    ]);
  });

  test('gives a reply nothing of a weaker unit that joins during it', async ({
    folder,
    plug,
    onTestFinished,
  }) => {
    const port = join(folder, 'port');
    const [strong, weak] = [await plug('swiftrng-z'), await plug('swiftrng', '--firmware', '1.1')];
    const flags = ['-d', strong.path, '-d', port, ...OWN_BYTES, '--wait'];
    const { url, ask, status } = await startServer({ onTestFinished }, ...flags);
    // It is too long for the sockets to hold, and so stalls until it is read.
    const [response] = await once(get(`${url}/v1/bytes?n=12MB`), 'response');
    fs.symlinkSync(weak.path, port);
    await until(async () => (await status()).devices[1].state === 'ready');
    const body = Buffer.concat(await response.toArray());
    expect([response.headers['getrnd-min-entropy'], body.length]).toEqual(['7', 12e6]);
    expect(areDistinctDeviceBytes(strong.replies(), [body])).toBe(true);
    expect((await ask('/v1/bytes?n=16')).headers['getrnd-min-entropy']).toBe('4');
  });

  test('cuts that reply short if only the weaker unit is left', async ({
    folder,
    plug,
    onTestFinished,
  }) => {
    const port = join(folder, 'port');
    const [strong, weak] = [await plug('swiftrng-z'), await plug('swiftrng', '--firmware', '1.1')];
    const flags = ['-d', strong.path, '-d', port, ...OWN_BYTES, '--wait', '--max-request', '1GB'];
    const { url, status } = await startServer({ onTestFinished }, ...flags);
    const [response] = await once(get(`${url}/v1/bytes?n=1GB`), 'response');
    fs.symlinkSync(weak.path, port);
    await until(async () => (await status()).devices[1].state === 'ready');
    strong.unplug();
    await expect(response.toArray()).rejects.toThrow('aborted');
  });

  const SLOW_TO_PASS = ['-d', 'emulator:tl200,pace,fault=skipped-reply@1', '--wait'];

  test('with --wait keeps its first readers waiting for the start-up test', async ({
    folder,
    onTestFinished,
  }) => {
    const pipe = join(folder, 'pipe');
    const { child } = start(['serve', ...SLOW_TO_PASS, '--pipe', pipe]);
    onTestFinished(() => void child.kill());
    // A socket's file exists a moment before it takes connections.
    await until(() => talk(pipe, Buffer.alloc(0)).catch(() => false));
    const [bytes, model] = await Promise.all([
      talk(pipe, pipeRequests(0, 32)),
      talk(pipe, pipeRequests(3, 5)),
    ]);
    expect([bytes.length, String(model)]).toEqual([32, 'TL200']);
  });

  test.runIf(process.platform === 'linux').for([
    [SLOW_TO_PASS, 'Serving'],
    [['-d', '/no/such/port', '--wait'], 'Waiting for a device'],
  ])(
    'with %j is ready for systemd once it is "%s"',
    async ([flags, state], { folder, onTestFinished }) => {
      const socket = join(folder, 'notify');
      const next = listenAsSystemd(socket, { onTestFinished });
      const env = { ...process.env, NOTIFY_SOCKET: socket };
      const { child } = start(['serve', ...flags, '--http', '0'], { env });
      onTestFinished(() => void child.kill());
      expect(await until(next)).toContain(`READY=1\nSTATUS=${state}`);
    },
  );

  test('keeps a reader waiting for a device that has been plugged in again', async ({
    folder,
    plug,
    onTestFinished,
  }) => {
    const port = join(folder, 'port');
    const { ask, status } = await startServer({ onTestFinished }, '-d', port, '--wait');
    fs.symlinkSync((await plug('swiftrng-z', '--fault', 'late-reply@1')).path, port);
    await until(async () => (await status()).devices[0].state !== 'absent');
    const [head, bytes] = await Promise.all([
      ask('/v1/bytes?n=16', { method: 'HEAD' }),
      ask('/v1/bytes?n=16'),
    ]);
    expect([head.headers['getrnd-min-entropy'], bytes.body.length]).toEqual(['8', 16]);
  });

  test('gives raw noise in the order that the device sent it', async ({
    folder,
    plug,
    onTestFinished,
  }) => {
    const [rig, pipe] = [await plug('swiftrng-pro'), join(folder, 'pipe')];
    await startServer({ onTestFinished }, '-d', rig.path, '--pipe', pipe);
    const raw = await talk(pipe, pipeRequests(8, 100_000));
    const letters = rig.letters().replace(/[^x<>]/g, '');
    const sent = Buffer.concat(rig.replies().filter((_, at) => letters[at] === '<'));
    expect(raw.equals(sent.subarray(16_000, 116_000))).toBe(true);
  });

  test('gives no raw noise of a device that has failed', async ({ folder, onTestFinished }) => {
    const pipe = join(folder, 'pipe');
    const { ask } = await startServer(
      { onTestFinished },
      '-d',
      'emulator,fault=hum@90',
      '--pipe',
      pipe,
    );
    expect(await talk(pipe, pipeRequests(8, 16))).toHaveLength(16);
    await ask('/v1/bytes?n=5MB');
    expect(await talk(pipe, pipeRequests(8, 16))).toHaveLength(0);
  });

  test('drops a late device that lacks --profile, and stays up', async ({
    folder,
    plug,
    onTestFinished,
  }) => {
    const [rig, port] = [await plug('swiftrng'), join(folder, 'port')];
    const flags = ['-d', rig.path, '-d', port, '--wait', '--profile', '9'];
    const { ask, seen } = await startServer({ onTestFinished }, ...flags);
    fs.symlinkSync((await plug('swiftrng-pro')).path, port);
    await until(() => seen.stderr.includes('has no power profiles'));
    expect([(await ask('/v1/bytes?n=1MB')).body.length, seen.stderr]).toEqual([
      1e6,
      expect.stringContaining('dropped for good'),
    ]);
  });

  test.for([
    ['removed', () => undefined, 'no such file'],
    ['replaced', (fifo) => execFileSync('mkfifo', ['-m', '600', fifo]), 'has been replaced'],
  ])(
    'says so if its FIFO has been %s, and serves it again',
    async ([, replace, cause], { folder, onTestFinished }) => {
      const fifo = join(folder, 'fifo');
      const { ask, seen, status } = await startServer(
        { onTestFinished },
        '-d',
        'emulator,fault=unplug@60',
        '--fifo',
        fifo,
      );
      await until(async () => (await status()).bytesByOutlet.fifo > 0);
      fs.rmSync(fifo);
      replace(fifo);
      await ask('/v1/bytes?n=5MB');
      await until(() => seen.stderr.includes('make the FIFO again'));
      expect(seen.stderr).toContain(cause);
      await until(() => fs.existsSync(fifo));
      expect((await shell(`head -c 32 ${fifo}`)).stdout).toHaveLength(32);
    },
  );
});

describe.concurrent('a client', () => {
  test("records a server's bias, and will not follow it with sound bytes", async ({
    folder,
    onTestFinished,
  }) => {
    const file = join(folder, 'out.bin');
    const { url } = await startServer(
      { onTestFinished },
      '-d',
      'emulator:swiftrng,fault=unplug@40',
      '--condition',
      'none',
    );
    const resume = (device: string) =>
      getrnd('download', '-d', device, '-n', '9MB', '-o', file, '--resume');
    expect((await resume(url)).code).toBe(4);
    expect(JSON.parse(fs.readFileSync(`${file}.partial.json`, 'utf8')).raw).toBe(true);
    expect(await resume('emulator')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('are raw'),
    });
  });

  test('that was stopped for over 10 s asks again for an answer that lay waiting', async ({
    onTestFinished,
  }) => {
    let [requests, client] = [0, undefined];
    const mock = createServer(({ url }, response) => {
      if (++requests === 2) client.child.kill('SIGSTOP');
      if (requests > 2) response.statusCode = 503;
      response.end(noise(Number(url.split('=')[1]), requests));
    });
    await once(mock.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void mock.close());
    client = start(['download', '-n', '32', '-d', `http://127.0.0.1:${mock.address().port}`]);
    await until(() => requests === 2);
    await delay(11_500);
    client.child.kill('SIGCONT');
    expect(await client.done).toMatchObject({ code: 4, text: '' });
  });
});
