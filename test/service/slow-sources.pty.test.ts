import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { getrnd, start, until } from '../helpers/run.js';
import { clientOf } from '../helpers/server.js';
import { test } from '../helpers/test.js';

/** A server of its stdin, which has been sent `firstBytes`. */
async function servePipe({ onTestFinished }, firstBytes: number, ...flags: string[]) {
  const device = ['-d', 'stream:-', '--min-entropy', '4'];
  const { child, seen } = start(['serve', '--http', '0', ...device, ...flags]);
  onTestFinished(() => void child.kill());
  const write = (count: number) => child.stdin.write(randomBytes(count));
  write(firstBytes);
  const url = await until(() => /Serving (http\S+)/.exec(seen.stderr)?.[1]);
  const { ask, status } = clientOf(url);
  /** The statuses of a probe and of a request for bytes. */
  const answers = async () => [
    (await ask('/healthz')).status,
    (await ask('/v1/bytes?n=32')).status,
  ];
  const writeRegularly = (count: number) => {
    const timer = setInterval(() => write(count), 250);
    onTestFinished(() => clearInterval(timer));
  };
  return { url, seen, ask, status, answers, write, writeRegularly };
}

describe.concurrent("while a pipe's writer is silent, its server", () => {
  test('is healthy until its bytes are used up, and then refuses requests', async ({
    onTestFinished,
  }) => {
    const { url, seen, ask, status, answers, write } = await servePipe({ onTestFinished }, 100_000);
    await until(() => seen.stderr.includes('is silent'));
    expect(await answers()).toEqual([200, 200]);
    const { bufferedBytes } = await status();
    expect((await ask(`/v1/bytes?n=${bufferedBytes}`)).body).toHaveLength(bufferedBytes);
    expect((await ask('/v1/bytes?n=32')).status).toBe(503);
    expect(await getrnd('status', '--check', '-d', url)).toMatchObject({
      code: 3,
      text: expect.stringContaining('its writer is silent'),
    });
    write(100_000);
    await until(async () => (await status()).healthy);
    expect(await answers()).toEqual([200, 200]);
  });

  test('gives no bytes that are older than its check interval', async ({ onTestFinished }) => {
    const { status, answers } = await servePipe(
      { onTestFinished },
      100_000,
      '--check-interval',
      '1',
    );
    await until(async () => !(await status()).healthy);
    expect(await answers()).toEqual([503, 503]);
  });

  test('does not wait for ever for the end of the start-up test', async ({ onTestFinished }) => {
    const { answers } = await servePipe({ onTestFinished }, 5000, '--wait');
    expect(await answers()).toEqual([503, 503]);
  });
});

describe.concurrent('the server of a slow board', () => {
  test('lets go of a client that has given up', async ({ onTestFinished }) => {
    const { url, ask, writeRegularly } = await servePipe(
      { onTestFinished },
      21_000,
      '--max-connections',
      '1',
    );
    writeRegularly(10);
    const { hostname, port } = new URL(url);
    const client = connect(Number(port), hostname).resume();
    client.write('GET /v1/bytes?n=1MB HTTP/1.1\r\nHost: localhost\r\n\r\n');
    await once(client, 'data');
    // It takes all that is ready first. Unread bytes would make its close a reset, which is seen at once.
    await delay(1000);
    client.destroy();
    await until(() => ask('/healthz').catch(() => false));
  });

  test('is waited for by a client, which says for how long', async ({ onTestFinished }) => {
    const { url, status, write, writeRegularly } = await servePipe({ onTestFinished }, 21_000);
    // The rate is measured over a whole reply.
    await delay(1500);
    write(4096);
    await until(async () => (await status()).bytesPerSecond < 3000);
    writeRegularly(10);
    const { child, seen, done } = start(['seed', '-d', url]);
    onTestFinished(() => void child.kill());
    await until(() =>
      /gives .*B\/s, so its first bytes will take about .*, and a key /.test(seen.stderr),
    );
    await delay(15_000);
    write(400_000);
    expect(await done).toMatchObject({ code: 0, text: expect.stringMatching(/^[\da-f]{64}\n$/) });
  });
});
