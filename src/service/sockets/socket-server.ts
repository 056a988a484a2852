import { once } from 'node:events';
import { lstatSync, statSync, unlinkSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { dirname } from 'node:path';
import { errnoOf } from '../../support/errors.js';
import { addressOf, HALF_CLOSED_MS, IN_USE, listenError, send, withMode } from '../outlet.js';
import type { Limits, OpenOutlet } from '../outlet.js';
import { limitSendQueues } from '../send-queue.js';

/** The longest socket path that every system allows. A longer one would be cut silently. */
const LONGEST_PATH = 103;
const PROBE_MS = 250;
const MOST_UNANSWERED = 16_384;
const NOTHING = Buffer.alloc(0);

/** A Unix socket or a Windows pipe, or else a TCP port. */
export type Place = { path: string; mode: number } | { host: string; port: number };

/** One client's connection, for a protocol in which requests and replies alternate. */
export interface Conversation {
  /** Returns the client's next `count` bytes. Rejects once no more will come. */
  receive(count: number): Promise<Buffer>;
  send(bytes: Uint8Array): Promise<void>;
  /** Aborts when the client has gone. */
  signal: AbortSignal;
}

/** Runs `converse` with each client, which may idle for ever. Its end or error closes the connection. */
export async function serveSocket(
  protocol: string,
  place: Place,
  limits: Limits,
  converse: (client: Conversation) => Promise<void>,
): Promise<OpenOutlet> {
  const clients = new Set<Socket>();
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    clients.add(socket);
    socket.on('error', () => undefined).on('close', () => clients.delete(socket));
    void converse(conversationOn(socket))
      .catch(() => undefined)
      .then(() => socket.destroy());
  });
  server.maxConnections = limits.maxConnections;
  try {
    await listen(server, place);
  } catch (error) {
    throw listenError('host' in place ? `${place.host}:${place.port}` : place.path, error);
  }
  server.on('error', () => undefined); // A failed accept, as with EMFILE, must not end the server.
  if ('host' in place) await limitSendQueues(server);
  return {
    address: `${protocol} on ${'host' in place ? `tcp://${addressOf(server)}` : place.path}`,
    close() {
      server.close();
      for (const client of clients) client.destroy();
    },
  };
}

/** Reads one request at a time, so a client that ignores its replies is soon paused. */
function conversationOn(socket: Socket): Conversation {
  const gone = new AbortController();
  let input: Buffer = NOTHING;
  let wake: (() => void) | undefined;
  let probe: NodeJS.Timeout | undefined;
  socket.on('data', (chunk: Buffer) => {
    input = Buffer.concat([input, chunk]);
    if (input.length > MOST_UNANSWERED) socket.pause();
    wake?.();
  });
  socket.on('end', () => wake?.());
  socket.on('close', () => {
    clearInterval(probe);
    gone.abort();
    wake?.();
  });
  // While a reply waits for a device, we must tell a closed client from a half-closed one. On a Unix
  // socket an empty write does that. Elsewhere nothing does, so both are dropped after a short time.
  const isUnix = socket.remoteAddress === undefined && process.platform !== 'win32';
  const startProbing = (): void => {
    let endedMs = 0;
    probe = setInterval(() => {
      if (socket.writableLength > 0) return;
      if (isUnix) socket.write(NOTHING);
      else if (socket.readableEnded) endedMs += PROBE_MS;
      if (endedMs >= HALF_CLOSED_MS) socket.destroy();
    }, PROBE_MS);
  };
  return {
    signal: gone.signal,
    async receive(count) {
      clearInterval(probe);
      while (input.length < count && !gone.signal.aborted) {
        if (socket.readableEnded) throw new Error('the client has no more to say');
        socket.resume();
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      gone.signal.throwIfAborted();
      startProbing();
      const bytes = input.subarray(0, count);
      input = input.subarray(count);
      return bytes;
    },
    send: (bytes) => send(socket, bytes),
  };
}

async function listen(server: Server, place: Place): Promise<void> {
  if ('host' in place) server.listen(place);
  else if (process.platform === 'win32') {
    if ((await tryToConnect(place.path)) === 'answered') throw IN_USE;
    // By default Windows lets only the pipe's maker and the administrators write to it.
    const isForAll = (place.mode & 0o006) === 0o006;
    server.listen({ path: place.path, readableAll: isForAll, writableAll: isForAll });
  } else {
    await clearPath(place.path);
    const path = place.path.includes('/') ? place.path : `./${place.path}`;
    withMode(place.mode, () => server.listen({ path }));
  }
  await once(server, 'listening');
}

async function clearPath(path: string): Promise<void> {
  if (Buffer.byteLength(path) > LONGEST_PATH)
    throw new Error(`the path is over ${LONGEST_PATH} bytes`);
  statSync(dirname(path)); // libuv would call a missing folder "permission denied".
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing === undefined) return;
  if (!existing.isSocket()) throw new Error('it exists, and is not a socket');
  if ((await tryToConnect(path)) !== 'ECONNREFUSED') throw IN_USE;
  unlinkSync(path);
}

async function tryToConnect(path: string): Promise<string | undefined> {
  const probe = connect({ path });
  const outcome = await once(probe, 'connect').then(() => 'answered', errnoOf);
  probe.destroy();
  return outcome;
}
