import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { get } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { getrnd, start, until } from '../helpers/run.js';
import { startServer } from '../helpers/server.js';
import { AGAIN_IF_STALLED, IF_STALLED } from '../helpers/stall.js';
import { test } from '../helpers/test.js';

describe.concurrent('a server', () => {
  test('lets others only read its FIFO', async ({ folder, onTestFinished }) => {
    const [fresh, old] = [join(folder, 'fresh'), join(folder, 'old')];
    execFileSync('mkfifo', ['-m', '666', old]);
    const writer = fs.openSync(old, 'r+');
    expect(await getrnd('serve', '-d', 'emulator', '--fifo', old)).toMatchObject({
      code: 6,
      stderr: expect.stringContaining('open for writing'),
    });
    fs.closeSync(writer);
    fs.chmodSync(old, 0o666);
    for (const fifo of [fresh, old]) {
      await startServer({ onTestFinished }, '-d', 'emulator', '--fifo', fifo, '--mode', '666');
      expect(fs.statSync(fifo).mode & 0o777).toBe(0o644);
    }
  });

  test.runIf(process.platform === 'linux')(
    'keeps a client that reads slowly',
    AGAIN_IF_STALLED,
    async ({ onTestFinished }) => {
      const { url } = await startServer(
        { onTestFinished },
        '-d',
        'emulator',
        '--idle-timeout',
        '2',
      );
      const [response] = await once(get(`${url}/v1/bytes?n=16MB`), 'response');
      let bytes = 0;
      for (let step = 0; step < 60; step++)
        bytes += (await delay(100), response.read(10_000)?.length ?? 0);
      response.on('data', (chunk) => (bytes += chunk.length));
      await finished(response).catch(() => undefined);
      expect(bytes, IF_STALLED).toBe(16e6);
    },
  );

  test('is not blamed by a client that was stopped', async ({ onTestFinished }) => {
    const { url } = await startServer({ onTestFinished }, '-d', 'emulator:tl200,pace');
    const { child, seen, done } = start(['download', '-d', url, '-n', '1MB']);
    await until(() => seen.bytes > 400_000);
    child.kill('SIGSTOP');
    await delay(15_000);
    child.kill('SIGCONT');
    expect([(await done).code, seen.bytes]).toEqual([0, 1e6]);
  });

  test('serves a seed, and each of 260 downloads, from a TL200', async ({ onTestFinished }) => {
    const { url } = await startServer({ onTestFinished }, '-d', 'emulator:tl200,pace');
    let answered = 0;
    const crowd = Array.from({ length: 260 }, () =>
      get(`${url}/v1/bytes?n=16MB`, { agent: false }, (response) => {
        answered++;
        response.on('error', () => undefined).resume();
      }).on('error', () => undefined),
    );
    await until(() => answered > 20);
    const { code } = await getrnd('seed', '-d', url);
    await until(() => answered === 260, 10_000);
    for (const request of crowd) request.destroy();
    expect(code).toBe(0);
  });

  test('frees the places of EGD clients that leave during an outage', async ({
    folder,
    onTestFinished,
  }) => {
    const egd = join(folder, 'egd');
    await startServer(
      { onTestFinished },
      '-d',
      join(folder, 'none'),
      '--wait',
      '--egd',
      egd,
      '--max-connections',
      '3',
    );
    const patient = connect(egd).end(Buffer.of(2, 8));
    for (let count = 0; count < 2; count++) {
      const client = connect(egd);
      await new Promise((written) => client.write(Buffer.of(2, 8), written));
      client.destroy();
    }
    const level = () =>
      connect(egd)
        .end(Buffer.of(0))
        .toArray()
        .catch(() => []);
    await until(async () => (await level()).length > 0);
    expect(patient.resume().readableEnded).toBe(false);
    patient.destroy();
  });

  test.for([
    ['emulator', 0],
    ['emulator,fault=hum', 5],
    ['/no/such/port', 3],
  ] as const)('on %s makes status --check exit %i', async ([device, exit], { onTestFinished }) => {
    const { url, status } = await startServer({ onTestFinished }, '-d', device, '--wait');
    await until(async () => exit === 3 || /ready|failed/.test((await status()).devices[0]?.state));
    const codes = [await getrnd('status', '-d', url), await getrnd('status', '-d', url, '--check')];
    expect(codes.map(({ code }) => code)).toEqual([0, exit]);
  });

  test('stays up, and says so, when one of two devices under xor fails at the start', async ({
    onTestFinished,
  }) => {
    const devices = ['-d', 'emulator,serial=A', '-d', 'emulator,serial=B,fault=hum'];
    const { ask } = await startServer({ onTestFinished }, ...devices, '--combine', 'xor');
    expect((await ask('/v1/bytes?n=1')).status).toBe(503);
  });

  test('stays up with only a FIFO, after its device has failed', async ({ folder }) => {
    const fifo = join(folder, 'fifo');
    const { child, seen, done } = start(['serve', '-d', 'emulator,fault=hum', '--fifo', fifo]);
    await until(() => seen.stderr.includes('Serving'));
    await delay(500);
    expect(child.exitCode).toBeNull();
    child.kill();
    expect((await done).code).toBe(0);
  });

  test('refuses an endless token file', async () => {
    expect(
      await getrnd('serve', '-d', 'emulator', '--http', 0, '--token-file', '/dev/zero'),
    ).toMatchObject({ code: 2, stderr: expect.stringContaining('larger than') });
  });
});
