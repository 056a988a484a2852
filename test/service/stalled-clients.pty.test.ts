import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { until } from '../helpers/run.js';
import { startServer } from '../helpers/server.js';
import { AGAIN_IF_STALLED, IF_STALLED } from '../helpers/stall.js';
import { test } from '../helpers/test.js';

const request = (size: string) => `GET /v1/bytes?n=${size} HTTP/1.1\r\nHost: localhost\r\n\r\n`;
const addressOf = (url: string) => ({ host: '127.0.0.1', port: Number(new URL(url).port) });

describe.concurrent.runIf(process.platform === 'linux')('clients that never read', () => {
  test('hold little of a fast device', async ({ onTestFinished }) => {
    const { url, status } = await startServer({ onTestFinished }, '-d', 'emulator');
    const stalled = connect(addressOf(url)).pause();
    onTestFinished(() => void stalled.destroy());
    stalled.on('error', () => undefined).write(request('16MiB'));
    let served = 0;
    await until(async () => {
      const before = served;
      await delay(500);
      served = (await status()).bytesServed;
      return served > 0 && served === before;
    });
    // Most of it is in the client's own receive buffer.
    expect(served).toBeLessThan(600_000);
  });

  test('are dropped while a slow device is still filling their queues', async ({
    onTestFinished,
  }) => {
    const { url, status } = await startServer(
      { onTestFinished },
      ...['-d', 'emulator:truerng,pace', '--idle-timeout', '1'],
    );
    const crowd = Array.from({ length: 40 }, () => connect(addressOf(url)).pause());
    onTestFinished(() => crowd.forEach((client) => client.destroy()));
    for (const client of crowd) client.on('error', () => undefined).write(request('16MiB'));
    await until(async () => (await status()).bytesServed > 0);
    // The buffer fills only once they are gone. Filling their queues would take two minutes.
    await until(async () => (await status()).bufferedBytes > 100_000);
    expect((await status()).bytesServed).toBeLessThan(40 * 64_000);
  });

  test(
    'are told from one that reads 500 bytes a second',
    AGAIN_IF_STALLED,
    async ({ onTestFinished }) => {
      const { url } = await startServer(
        { onTestFinished },
        '-d',
        'emulator',
        '--idle-timeout',
        '2',
      );
      let received = 0;
      let isSlow = true;
      const buffer = () => Buffer.alloc(isSlow ? 50 : 65_536);
      const callback = (count: number) => {
        received += count;
        return !isSlow;
      };
      const client = connect({ ...addressOf(url), onread: { buffer, callback } });
      client.on('error', () => undefined).end(request('2MB'));
      for (let step = 0; step < 60; step++) await delay(100).then(() => client.resume());
      expect(received).toBeLessThan(4000);
      isSlow = false;
      await once(client.resume(), 'close');
      expect(received, IF_STALLED).toBeGreaterThan(2e6);
    },
  );
});

test('eight pipelined requests get their bytes, and a ninth gets 429', async ({
  onTestFinished,
}) => {
  const { url, seen } = await startServer({ onTestFinished }, '-d', 'emulator');
  const client = connect(addressOf(url));
  client.write(request('100kB&format=hex').repeat(9));
  const text = Buffer.concat(await client.toArray()).toString();
  const statuses = [...text.matchAll(/^HTTP\/1.1 (\d+)/gm)].map(([, code]) => Number(code));
  expect(statuses).toEqual([...Array(8).fill(200), 429]);
  expect(text.length).toBeGreaterThan(8 * 200_000);
  expect(seen.stderr).not.toContain('MaxListeners');
});
