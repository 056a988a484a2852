import { once } from 'node:events';
import { lstatSync, statSync, unlinkSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { dirname } from 'node:path';
import { errnoOf } from '../support/errors.js';
import type { Supply } from './supply.js';
import { listenError, send, type Limits, type OpenOutlet } from './outlet.js';

const [LEVEL, READ_NOW, READ_BLOCKING, WRITE, PID] = [0, 1, 2, 3, 4];
/** The least room for a socket's path among the systems. A longer one would be cut silently. */
const LONGEST_PATH = 103;

/** The Entropy Gathering Daemon's protocol. A client may idle for ever, as a virtual machine does. */
export async function openEgd(
  path: string,
  mode: number,
  supply: Supply,
  limits: Limits,
): Promise<OpenOutlet> {
  const clients = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const gone = new AbortController();
    clients.add(socket.on('error', () => undefined));
    socket.on('close', () => {
      clients.delete(socket);
      gone.abort();
    });
    void converse(socket, supply, gone.signal)
      .catch(() => undefined)
      .then(() => socket.destroy());
  });
  server.maxConnections = limits.maxConnections;
  try {
    if (Buffer.byteLength(path) > LONGEST_PATH)
      throw new Error(`the path is over ${LONGEST_PATH} bytes`);
    statSync(dirname(path)); // libuv would call a missing folder "permission denied".
    await removeIfStale(path);
    // Set while the socket is made, so that there is no moment when it is open to others.
    const umask = process.umask(0o777 & ~mode);
    try {
      server.listen({ path: path.includes('/') ? path : `./${path}` });
    } finally {
      process.umask(umask);
    }
    await once(server, 'listening');
  } catch (error) {
    throw listenError(path, error);
  }
  server.on('error', () => undefined); // Running out of descriptors costs one client, not all.
  return {
    address: `EGD on ${path}`,
    close() {
      server.close();
      for (const client of clients) client.destroy();
    },
  };
}

async function removeIfStale(path: string): Promise<void> {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing === undefined) return;
  if (!existing.isSocket()) throw new Error('it exists, and is not a socket');
  const probe = connect({ path });
  const outcome = await once(probe, 'connect').then(() => 'answered', errnoOf);
  probe.destroy();
  if (outcome !== 'ECONNREFUSED') throw new Error('another server is using it');
  unlinkSync(path);
}

/** One command at a time, so a client that does not read is not read from either. */
async function converse(socket: Socket, supply: Supply, signal: AbortSignal): Promise<void> {
  let input: Buffer = Buffer.alloc(0);
  for await (const chunk of socket as AsyncIterable<Buffer>) {
    input = Buffer.concat([input, chunk]);
    while (input.length > 0) {
      const code = input[0]!;
      if (code > PID) return;
      const length =
        code === WRITE ? 4 + (input[3] ?? 0) : code === READ_NOW || code === READ_BLOCKING ? 2 : 1;
      if (input.length < length) break;
      // What a client writes is dropped: it must never reach another client.
      if (code !== WRITE) await send(socket, await answer(code, input[1]!, supply, signal));
      signal.throwIfAborted();
      input = input.subarray(length);
    }
  }
}

async function answer(
  code: number,
  count: number,
  supply: Supply,
  signal: AbortSignal,
): Promise<Buffer> {
  const counted = (bytes: Buffer): Buffer => Buffer.concat([Buffer.of(bytes.length), bytes]);
  if (code === READ_BLOCKING) return supply.read('egd', count, signal);
  if (code === READ_NOW)
    return counted(await supply.read('egd', Math.min(count, supply.bufferedBytes), signal));
  if (code !== LEVEL) return counted(Buffer.from(String(process.pid)));
  const bits = Buffer.alloc(4);
  bits.writeUInt32BE(Math.floor(supply.bufferedBytes * supply.minEntropy));
  return bits;
}
