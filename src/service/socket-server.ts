import { once } from 'node:events';
import { lstatSync, statSync, unlinkSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { dirname } from 'node:path';
import { errnoOf } from '../support/errors.js';
import { listenError, send, type Limits, type OpenOutlet } from './outlet.js';

/** The least room for a socket's path among the systems. A longer one would be cut silently. */
const LONGEST_PATH = 103;
const PROBE_MS = 250;
const NOTHING = Buffer.alloc(0);

/** One client of a protocol of requests and replies. */
export interface Conversation {
  /** The next `count` bytes from the client; it rejects once no more will come. */
  receive(count: number): Promise<Buffer>;
  send(bytes: Uint8Array): Promise<void>;
  /** Aborts when the client has gone. */
  signal: AbortSignal;
}

/** Runs `converse` with each client, which may idle for ever. Its end or error closes the connection. */
export async function serveSocket(
  protocol: string,
  { path, mode }: { path: string; mode: number },
  limits: Limits,
  converse: (client: Conversation) => Promise<void>,
): Promise<OpenOutlet> {
  const clients = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    clients.add(socket.on('error', () => undefined).on('close', () => clients.delete(socket)));
    void converse(conversationOn(socket))
      .catch(() => undefined)
      .then(() => socket.destroy());
  });
  server.maxConnections = limits.maxConnections;
  try {
    await listenOnPath(server, path, mode);
  } catch (error) {
    throw listenError(path, error);
  }
  server.on('error', () => undefined); // Running out of descriptors costs one client, not all.
  return {
    address: `${protocol} on ${path}`,
    close() {
      server.close();
      for (const client of clients) client.destroy();
    },
  };
}

/** One request at a time, so a client that does not read is not read from either. */
function conversationOn(socket: Socket): Conversation {
  const gone = new AbortController();
  const chunks = (socket as AsyncIterable<Buffer, undefined>)[Symbol.asyncIterator]();
  let input: Buffer = NOTHING;
  let probe: NodeJS.Timeout | undefined;
  socket.on('close', () => {
    clearInterval(probe);
    gone.abort();
  });
  return {
    signal: gone.signal,
    async receive(count) {
      clearInterval(probe);
      while (input.length < count) {
        const { done, value } = await chunks.next();
        if (done) throw new Error('the client has no more to say');
        input = Buffer.concat([input, value]);
      }
      gone.signal.throwIfAborted();
      // While its answer waits for a device, only a write tells a closed client from a half-closed one.
      probe = setInterval(() => socket.writableLength === 0 && socket.write(NOTHING), PROBE_MS);
      const bytes = input.subarray(0, count);
      input = input.subarray(count);
      return bytes;
    },
    send: (bytes) => send(socket, bytes),
  };
}

async function listenOnPath(server: Server, path: string, mode: number): Promise<void> {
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
