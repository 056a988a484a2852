import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { getrnd, start, until } from '../helpers/run.js';
import { startServer } from '../helpers/server.js';
import { AGAIN_IF_STALLED, IF_STALLED } from '../helpers/stall.js';
import { test } from '../helpers/test.js';

const bearer = (token: string) => ({ headers: { Authorization: `Bearer ${token}` } });
const [OLD, NEW] = ['old-token-of-enough-length', 'new-token-of-enough-length'];

describe.concurrent('an idle server', () => {
  test.for(['emulator', 'emulator:tl200', 'emulator:truerng'])(
    'sees the noise of %s die',
    async (device, { onTestFinished }) => {
      // The buffer is full well before that reply.
      const faulty = `${device},fault=constant@60`;
      const { ask, status } = await startServer(
        { onTestFinished },
        '-d',
        faulty,
        '--check-interval',
        '0.2',
      );
      await until(async () => (await ask('/healthz')).status === 503);
      expect(await status()).toMatchObject({ failed: true, bytesServed: 0, bufferedBytes: 0 });
    },
  );

  test('tells when it last tested, and its buffer does not grow', async ({ onTestFinished }) => {
    const { ask, status, url } = await startServer(
      { onTestFinished },
      ...['-d', 'emulator', '--check-interval', '0.1'],
    );
    await until(async () => (await status()).devices[0].bytes > 1.5e6);
    const before = Date.now();
    await until(async () => Date.parse((await status()).devices[0].lastTest) >= before);
    const metric = /^getrnd_device_last_test_timestamp_seconds\{.*\} (.*)$/m;
    const seconds = Number(metric.exec((await ask('/metrics')).body.toString())[1]);
    expect(Math.round(1000 * seconds)).toBeGreaterThanOrEqual(before);
    expect((await status()).bufferedBytes).toBeLessThan(256 * 1024 + 8 * 16_000);
    expect((await getrnd('status', '-d', url)).text).toMatch(/Last test +\d{4}-/);
  });

  test("reads past a pipe's old bytes in one check", async ({ onTestFinished }) => {
    const args = ['-d', 'stream:-', '--min-entropy', '4', '--condition', 'none'];
    const { child, seen } = start(['serve', '--http', '0', ...args, '--check-interval', '6']);
    onTestFinished(() => void child.kill());
    child.stdin.on('error', () => undefined).write(randomBytes(750_000));
    child.stdin.write(Buffer.alloc(20_000));
    await until(() => seen.stderr.includes('Serving'));
    // Checks of a device's usual size would not reach the zeros before this wait runs out.
    await until(() => seen.stderr.includes('dropped for good'));
    expect(seen.stderr).toMatch(/repetition/);
  });
});

describe.concurrent('the monitor', () => {
  test('needs no token, and gives no bytes', async ({ folder, onTestFinished }) => {
    const token = join(folder, 'token');
    writeFileSync(token, OLD);
    const { seen, ask } = await startServer(
      { onTestFinished },
      ...['-d', 'emulator', '--token-file', token, '--monitor', '0'],
    );
    const monitor = /the monitor on (http:\/\/127\.0\.0\.1:\d+)/.exec(seen.stderr)[1];
    const statusOf = async (route: string, options = {}) => {
      const [response] = await once(get(monitor + route, { agent: false, ...options }), 'response');
      return response.resume().statusCode;
    };
    expect([
      await statusOf('/healthz'),
      await statusOf('/metrics'),
      await statusOf('/v1/bytes?n=1', bearer(OLD)),
      await statusOf('/v1/status'),
      await statusOf('/metrics', { headers: { Host: 'rng.example' } }),
      (await ask('/healthz')).status,
    ]).toEqual([200, 200, 404, 404, 403, 401]);
  });

  test.for([
    [['--monitor', '0'], 'serve needs --http'],
    [['--http', '0', '--monitor', 'x'], '--monitor takes PORT'],
    [['--http', '0', '--check-interval', '0'], '--check-interval takes'],
  ] as const)('%j is a usage error', async ([flags, words]) => {
    const { code, stderr } = await getrnd('serve', '-d', 'emulator', ...flags);
    expect([code, stderr]).toEqual([2, expect.stringContaining(words)]);
  });
});

describe.concurrent('a changed token file', () => {
  async function serveWithToken({ folder, onTestFinished }) {
    const file = join(folder, 'token');
    writeFileSync(file, OLD);
    const server = await startServer({ onTestFinished }, '-d', 'emulator', '--token-file', file);
    const accepts = async (token) => (await server.ask('/healthz', bearer(token))).status === 200;
    return { ...server, file, accepts };
  }

  test('is taken only once it is whole', AGAIN_IF_STALLED, async ({ folder, onTestFinished }) => {
    const { file, accepts, seen } = await serveWithToken({ folder, onTestFinished });
    // From 16 characters on, each part would be a valid token.
    writeFileSync(file, NEW.slice(0, 16));
    for (const character of NEW.slice(16)) {
      await delay(600);
      expect(await accepts(OLD), IF_STALLED).toBe(true);
      appendFileSync(file, character);
    }
    await until(() => accepts(NEW));
    expect(await accepts(OLD)).toBe(false);
    expect(seen.stderr).not.toContain('token-of');
  });

  test('that is empty leaves the old token in force', async ({ folder, onTestFinished }) => {
    const { file, accepts, seen } = await serveWithToken({ folder, onTestFinished });
    writeFileSync(file, '');
    await until(() => /warning: .*token must hold .* stays in force/.test(seen.stderr));
    expect([await accepts(OLD), await accepts('')]).toEqual([true, false]);
    writeFileSync(file, NEW);
    await until(() => accepts(NEW));
  });
});
