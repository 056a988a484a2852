import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { start } from '../helpers/run.js';
import { startServer } from '../helpers/server.js';
import { AGAIN_IF_STALLED, IF_STALLED } from '../helpers/stall.js';
import { test } from '../helpers/test.js';

/** Sends all and closes its sending side, as netcat does. */
async function talk(target, bytes: Uint8Array | string) {
  return Buffer.concat(
    await connect({ ...target, allowHalfOpen: true })
      .end(bytes)
      .toArray(),
  );
}

describe.concurrent('a server', () => {
  test(
    "fills OpenSSL's one EGD read beside a busy client",
    AGAIN_IF_STALLED,
    async ({ folder, onTestFinished }) => {
      const path = join(folder, 'egd');
      await startServer({ onTestFinished }, '-d', 'emulator:tl200,pace', '--egd', path);
      const busy = connect(path).on('error', () => undefined);
      onTestFinished(() => void busy.destroy());
      busy.write(Buffer.alloc(200_000, Buffer.of(2, 255)));
      // By then it has emptied the stock.
      while (busy.bytesRead < 400_000) await once(busy, 'data');
      const answers = [];
      for (let round = 0; round < 8; round++) answers.push(await talk({ path }, Buffer.of(1, 255)));
      expect(
        answers.map((answer) => [answer[0], answer.length]),
        IF_STALLED,
      ).toEqual(answers.map(() => [255, 256]));
    },
  );

  test('takes a whole URL as the target, and judges its host', async ({ onTestFinished }) => {
    const { url, ask } = await startServer({ onTestFinished }, '-d', 'emulator');
    const { status, body } = await ask('', { path: `${url.toUpperCase()}/v1/bytes?n=7` });
    expect([status, body.length]).toEqual([200, 7]);
    expect((await ask('', { path: 'http://rng.example/v1/bytes?n=7' })).status).toBe(403);
  });

  test('sends a whole reply to a client that has half-closed', async ({ onTestFinished }) => {
    const { url } = await startServer({ onTestFinished }, '-d', 'emulator');
    const { hostname: host, port } = new URL(url);
    const reply = await talk(
      { host, port },
      'GET /v1/bytes?n=3MB HTTP/1.1\r\nHost: localhost\r\n\r\n',
    );
    expect(reply.length - reply.indexOf('\r\n\r\n') - 4).toBe(3e6);
  });

  test('that cannot run mkfifo says so', async ({ folder }) => {
    const fifo = join(folder, 'fifo');
    const { code, stderr } = await start(['serve', '-d', 'emulator', '--fifo', fifo], {
      env: { PATH: folder },
    }).done;
    expect([code, stderr, existsSync(fifo)]).toEqual([
      6,
      expect.stringContaining('mkfifo cannot be run'),
      false,
    ]);
  });
});
