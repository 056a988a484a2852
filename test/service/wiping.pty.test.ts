import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect } from 'vitest';
import { Delivery } from '../../src/core/delivery.js';
import { openFifoOutlet } from '../../src/service/fifo.js';
import { serveSocket } from '../../src/service/sockets/socket-server.js';
import { noise } from '../helpers/reference.js';
import { until } from '../helpers/run.js';
import { test } from '../helpers/test.js';

const isZero = (bytes: Uint8Array) => bytes.every((byte) => byte === 0);

test("a socket's bytes are wiped once they are written, and not before", async ({ folder }) => {
  const [place, bytes] = [{ path: join(folder, 'socket'), mode: 0o600 }, noise(1e6)];
  const outlet = await serveSocket('test', place, { maxConnections: 1 }, (to) => to.send(bytes));
  const received = Buffer.concat(await connect(place.path).toArray());
  outlet.close();
  expect([received.equals(noise(1e6)), isZero(bytes)]).toEqual([true, true]);
});

test("a FIFO's bytes are wiped once they are written, and not before", async ({ folder }) => {
  const [path, bytes] = [join(folder, 'fifo'), noise(1000)];
  const deliveries = [new Delivery(bytes)];
  const take = async () => deliveries.pop() ?? new Promise(() => {});
  const outlet = await openFifoOutlet(path, 0o600, { pool: { watchers: new Set() }, take });
  const [received] = await once(createReadStream(path, { end: 999 }), 'data');
  expect(received).toEqual(noise(1000));
  await until(() => isZero(bytes));
  outlet.close();
});
