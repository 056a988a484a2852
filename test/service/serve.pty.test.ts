import { once } from 'node:events';
import { existsSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { parseServerUrl } from '../../src/sources/server/client.js';
import { resolveHttpAccess } from '../../src/service/http/access.js';
import { noise } from '../helpers/reference.js';
import { getrnd, shell, start, summaryOf, until } from '../helpers/run.js';
import { areDistinctDeviceBytes, mockServer, OWN_BYTES, startServer } from '../helpers/server.js';
import { test } from '../helpers/test.js';

/** Sends all, then gathers until the server ends the connection. */
async function talk(target, bytes: Uint8Array | string) {
  return Buffer.concat(await connect(target).end(bytes).toArray());
}

async function serveEgdAndFifo({ folder, onTestFinished }, port: string) {
  const [egd, fifo] = [join(folder, 'egd'), join(folder, 'fifo')];
  const server = await startServer(
    { onTestFinished },
    '-d',
    port,
    '--egd',
    egd,
    '--fifo',
    fifo,
    ...OWN_BYTES,
  );
  return { ...server, egd, fifo };
}

describe.concurrent('serve', () => {
  test('gives each byte to one client of one outlet', async ({ folder, plug, onTestFinished }) => {
    const rig = await plug('swiftrng-z');
    const { egd, fifo, ...server } = await serveEgdAndFifo({ folder, onTestFinished }, rig.path);
    expect([egd, fifo].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);
    const sizes = Array.from({ length: 30 }, (_, at) => 16 * (1 + 7 * at ** 2));
    const readFifo = async () => (await shell(`dd if=${fifo} bs=16 count=6000`)).stdout;
    const outputs = await Promise.all([
      ...sizes.map(async (size) => (await server.ask(`/v1/bytes?n=${size}`)).body),
      talk(egd, Buffer.alloc(200, Buffer.of(2, 240))),
      (async () => Buffer.concat([await readFifo(), await readFifo()]))(),
    ]);
    expect(outputs.map(({ length }) => length)).toEqual([...sizes, 24_000, 192_000]);
    expect(areDistinctDeviceBytes(rig.replies(), outputs)).toBe(true);

    server.child.kill('SIGTERM');
    expect([(await server.done).code, existsSync(egd), existsSync(fifo)]).toEqual([
      0,
      false,
      false,
    ]);
  });

  test('answers each route, and refuses what it should', async ({ onTestFinished }) => {
    const { ask, status } = await startServer({ onTestFinished }, '-d', 'emulator');
    const hex = await ask('/v1/bytes?n=1kB&format=hex');
    expect([hex.body.toString(), hex.complete]).toEqual([
      expect.stringMatching(/^[\da-f]{2000}\n$/),
      true,
    ]);
    expect(hex.headers).toMatchObject({ 'cache-control': 'no-store', 'getrnd-emulated': 'true' });
    expect(
      Buffer.from((await ask('/v1/bytes?n=40000&format=base64')).body.toString(), 'base64'),
    ).toHaveLength(40_000);
    const expected = {
      '/healthz': 200,
      '/v1/bytes': 400,
      '/v1/bytes?n=0': 400,
      '/v1/bytes?n=-5': 400,
      '/v1/bytes?n=1&n=2': 400,
      '/v1/bytes?n=16777217': 400,
      '/v1/bytes?n=1&format=constructor': 400,
      '/constructor': 404,
    };
    for (const [route, code] of Object.entries(expected))
      expect((await ask(route)).status, route).toBe(code);
    expect((await ask('/v1/bytes?n=5', { method: 'POST' })).status).toBe(405);
    expect((await ask('/v1/bytes?n=5', { method: 'HEAD' })).headers['content-length']).toBe('5');
    for (const [host, code] of Object.entries({
      'localhost:1': 200,
      '[::1]:1': 200,
      'evil.example': 403,
      '127.0.0.1.example': 403,
    })) {
      expect((await ask('/healthz', { headers: { host } })).status, host).toBe(code);
    }
    expect(await status()).toMatchObject({
      healthy: true,
      emulated: true,
      bytesServed: 41_000,
      lastFeed: null,
    });
    expect((await ask('/metrics')).body.toString()).toContain(
      'getrnd_served_bytes_total{outlet="http"} 41000',
    );
  });

  test('speaks all five EGD commands, and drops what is written', async ({
    folder,
    onTestFinished,
  }) => {
    const egd = join(folder, 'egd');
    const { child } = await startServer(
      { onTestFinished },
      '-d',
      'emulator',
      '--egd',
      egd,
      '--mode',
      '660',
    );
    const written = [3, 0, 64, 8, ...new Array(8).fill(4)];
    const answer = await talk(egd, Buffer.from([0, ...written, 1, 200, 2, 0, 2, 100, 4, 9, 4]));
    const pid = String(child.pid);
    expect([answer.readUInt32BE() > 0, answer[4], statSync(egd).mode & 0o777]).toEqual([
      true,
      200,
      0o660,
    ]);
    expect(answer.subarray(305).toString()).toBe(String.fromCharCode(pid.length) + pid);
    expect(await getrnd('serve', '-d', 'emulator', '--egd', egd)).toMatchObject({
      code: 6,
      stderr: expect.stringContaining('another server'),
    });
    child.kill('SIGKILL');
    await once(child, 'close');
    await startServer({ onTestFinished }, '-d', 'emulator', '--egd', egd);
  });

  test('lets a stalled client neither starve others nor keep its place', async ({
    onTestFinished,
  }) => {
    const { url, ask, status } = await startServer(
      { onTestFinished },
      '-d',
      'emulator',
      '--max-request',
      '1TB',
      '--idle-timeout',
      '2',
    );
    const stalled = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => undefined);
    stalled.pause().write('GET /v1/bytes?n=1TB HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(5));
    await until(async () => (await status()).bytesServed > 0);
    expect((await ask('/v1/bytes?n=1MB')).body).toHaveLength(1e6);
    // The idle time starts only when the kernel's buffers are full, which a slow server takes long to
    // do. Reading before the drop would revive the client, so wait until nothing has been served for
    // five seconds. Each poll needs an answer, so a pause of the server does not count towards them.
    let latest = await status();
    for (let quietPolls = 0; quietPolls < 20 && latest.bytesServed < 4e7;) {
      await delay(250);
      const next = await status();
      quietPolls = next.bytesServed === latest.bytesServed ? quietPolls + 1 : 0;
      latest = next;
    }
    const { bytesServed, bufferedBytes } = latest;
    // All that it was given is in the kernel's buffers.
    expect(bytesServed).toBeLessThan(4e7);
    // By chance, the last two reads may bring four replies each: see pool.test.ts.
    expect(bufferedBytes).toBeLessThan(256 * 1024 + 8 * 16_000);
    await once(stalled.resume(), 'close');
  });

  test('after a health failure cuts replies short, empties its buffers and stays up', async ({
    folder,
    plug,
    onTestFinished,
  }) => {
    const rig = await plug('swiftrng-z', '--fault', 'stuck-bit@60');
    const { ask, status, url, egd, fifo } = await serveEgdAndFifo(
      { folder, onTestFinished },
      rig.path,
    );
    const cut = await ask('/v1/bytes?n=5MB');
    expect([
      cut.status,
      cut.complete,
      areDistinctDeviceBytes(rig.replies().slice(0, 59), [cut.body]),
    ]).toEqual([200, false, true]);
    expect([(await ask('/healthz')).status, (await ask('/v1/bytes?n=1')).status]).toEqual([
      503, 503,
    ]);
    expect(await status()).toMatchObject({
      healthy: false,
      bufferedBytes: 0,
      devices: [{ state: 'failed' }],
    });
    expect([...(await talk(egd, Buffer.of(0, 1, 9)))]).toEqual([0, 0, 0, 0, 0]);
    expect((await shell(`cat ${fifo} & sleep 0.5; kill $!`)).text).toBe('');
    expect((await getrnd('seed', '-d', url)).code).toBe(3);
  });

  test.skipIf(process.platform !== 'linux').for([
    ['--fifo', 'fifo', 'another server is using it'],
    ['--egd', 'egd', 'another server is using it'],
    ['--egd', 'missing/egd', 'no such file'],
  ])('refuses %s %s beside a server', async ([flag, name, cause], { folder, onTestFinished }) => {
    const [fifo, egd] = [join(folder, 'fifo'), join(folder, 'egd')];
    await startServer({ onTestFinished }, '-d', 'emulator', '--fifo', fifo, '--egd', egd);
    expect(
      await getrnd('serve', '-d', 'emulator', '--mode', 660, flag, join(folder, name)),
    ).toMatchObject({ code: 6, stderr: expect.stringContaining(cause) });
    expect([fifo, egd].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);
  });

  test('exits 3 with no device; with --wait it answers 503, and follows the plug', async ({
    folder,
    plug,
    onTestFinished,
  }) => {
    const port = join(folder, 'port');
    expect((await getrnd('serve', '--http', 0, '-d', port)).code).toBe(3);
    const { ask } = await startServer({ onTestFinished }, '-d', port, '--wait', ...OWN_BYTES);
    const health = (code: number) => until(async () => (await ask('/healthz')).status === code);
    for (let round = 0; round < 2; round++) {
      await health(503);
      expect((await ask('/v1/bytes?n=16')).status).toBe(503);
      const rig = await plug('swiftrng-z', '--serial', 'A');
      symlinkSync(rig.path, port);
      await health(200);
      const { body } = await ask('/v1/bytes?n=16');
      expect([body.length, areDistinctDeviceBytes(rig.replies(), [body])]).toEqual([16, true]);
      rmSync(port);
      rig.unplug();
    }
  });

  test('with a token lets nobody else in, and never shows it', async ({
    folder,
    onTestFinished,
  }) => {
    const [token, file] = [noise(16).toString('hex'), join(folder, 'token')];
    writeFileSync(file, Buffer.from(`\ufeff${token}\r\n`, 'utf16le'));
    const { ask, url, seen } = await startServer(
      { onTestFinished },
      '-d',
      'emulator',
      '--token-file',
      file,
      '--verbose',
    );
    for (const [offered, code] of [
      ['', 401],
      [`${token}0`, 401],
      [token, 200],
    ]) {
      expect(
        (await ask('/metrics', { headers: { authorization: `Bearer ${offered}` } })).status,
      ).toBe(code);
    }
    expect(await getrnd('seed', '-d', url)).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('--token-file'),
    });
    const allowed = await getrnd('seed', '-d', url, '--token-file', file, '--verbose');
    expect([allowed.code, (seen.stderr + allowed.stderr).includes(token)]).toEqual([0, false]);
  });

  test.for(['egd', 'fifo'])(
    'leaves a file in the way of --%s alone',
    async (outlet, { folder }) => {
      const file = join(folder, 'precious');
      writeFileSync(file, 'data');
      expect([
        (await getrnd('serve', '-d', 'emulator', `--${outlet}`, file)).code,
        statSync(file).size,
      ]).toEqual([6, 4]);
    },
  );

  test('only loopback may go without TLS and proof of identity', async () => {
    for (const flags of [{}, { tokenFile: 't' }, { tlsCert: 'c', tlsKey: 'k' }]) {
      for (const http of ['0.0.0.0:1', '[::]:1', '127.example:1'])
        await expect(resolveHttpAccess({ http, ...flags })).rejects.toThrow('not loopback');
    }
    expect(() => parseServerUrl('http://rng.example')).toThrow('not loopback');
    expect(() => parseServerUrl('https://me:secret@rng.example')).toThrow(
      /^(?!.*secret).*password/,
    );
  });
});

describe.concurrent('-d URL', () => {
  test('serves the other commands, which learn that it is an emulator', async ({
    plug,
    onTestFinished,
  }) => {
    const rig = await plug('swiftrng-z');
    const { url } = await startServer(
      { onTestFinished },
      '-d',
      rig.path,
      '--max-request',
      '9600',
      ...OWN_BYTES,
    );
    const { stdout, stderr } = await getrnd('download', '-d', url, '-n', '160kB', '--json');
    expect([
      stdout.length,
      areDistinctDeviceBytes(rig.replies(), [stdout]),
      summaryOf(stderr).emulated,
    ]).toEqual([160_000, true, true]);
    for (const [line, output] of Object.entries({
      seed: /^\w{64}\n$/,
      'sequence --max 3': /^\d \d \d\n$/,
      'test -n 10kB': /Pass/,
      status: /healthy[^]*SwiftZ.*ready/,
    })) {
      expect(await getrnd(...line.split(' '), '-d', url)).toMatchObject({
        code: 0,
        text: expect.stringMatching(output),
        stderr: expect.stringContaining('not from hardware'),
      });
    }
    for (const command of ['diagnose', 'assess', 'get-profile'])
      expect((await getrnd(command, '-d', url)).code).toBe(2);
  });

  test('is exit 4 when the server goes away', async ({ onTestFinished }) => {
    const { url, child } = await startServer({ onTestFinished }, '-d', 'emulator:swiftrng-le,pace');
    const { seen, done } = start(['download', '-d', url]);
    await until(() => seen.bytes > 0);
    child.kill('SIGKILL');
    expect((await done).code).toBe(4);
  });

  let replies = 0;
  test('on an emulator is not mixed with one that is not', async ({ onTestFinished }) => {
    const { url } = await startServer({ onTestFinished }, '-d', 'emulator:swiftrng-le,pace');
    const other = await mockServer({ onTestFinished }, (count) => noise(count, replies++));
    expect(await getrnd('download', '-d', url, '-d', other, '-o', '/dev/null')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('never mixed'),
    });
  });

  test.for([
    ['too few bytes', (count) => noise(count - 1, replies++), 4],
    ['too many bytes', (count) => noise(count + 1, replies++), 4],
    ['zeros', (count) => Buffer.alloc(count), 5],
    ['the same bytes again', (count) => noise(count), 5],
  ] as const)('refuses %s', async ([, bytesFor, exit], { onTestFinished }) => {
    const url = await mockServer({ onTestFinished }, bytesFor);
    expect(await getrnd('download', '-n', 100, '-d', url)).toMatchObject({ code: exit, text: '' });
  });
});
