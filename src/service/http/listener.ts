import { defaultMaxListeners, once, type EventEmitter } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer, type Server as TlsServer } from 'node:https';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { hasCode, messageOf } from '../../support/errors.js';
import type { Notify } from '../../support/notice.js';
import { printable } from '../../support/printable.js';
import { HEADERS } from '../../sources/server/headers.js';
import { watchClientTrust } from './client-trust.js';
import type { HttpAccess } from './access.js';
import { headersOfBody } from './headers.js';
import { addressOf, listenError, type Limits, type Log, type OpenOutlet } from '../outlet.js';
import { limitSendQueues } from '../send-queue.js';
import { ClientWatch } from './slow-client.js';

const REQUEST_TIMEOUT_MS = 10_000;
const MOST_PIPELINED = 8;
/** A rate limit, because anyone who can reach the port could fill the log with failed handshakes. */
const HANDSHAKE_LOG = { lines: 5, ms: 60_000 };
const REFUSALS = {
  401: 'a valid bearer token is needed',
  403: 'the Host header must name loopback',
  429: `at most ${MOST_PIPELINED} requests may be pipelined`,
};

type Route = (response: ServerResponse, query: URLSearchParams) => void | Promise<void>;
export type Routes = Record<string, Route>;

/** Answers GET and HEAD on `routes`, for the clients that `access` lets in, within the limits. */
export async function listenForHttp(
  access: HttpAccess,
  routes: Routes,
  limits: Limits & Log,
): Promise<OpenOutlet> {
  const watch = new ClientWatch(limits.idleSeconds);
  const handle = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    // RFC 9112, 3.2.2: a target may be a whole URL, whose host then counts in place of the header's.
    const [, host, path, query] = /^(?:https?:\/\/([^/?]*))?([^?]*)\??(.*)$/is.exec(request.url!)!;
    const refusal = access.refusalOf(request, host);
    if (refusal === 401) response.setHeader('WWW-Authenticate', 'Bearer');
    if (refusal !== undefined) return refuse(response, refusal);
    if (!Object.hasOwn(routes, path!))
      return reply(response, 404, `the routes are ${Object.keys(routes).join(', ')}`);
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return reply(response.setHeader('Allow', 'GET, HEAD'), 405, 'use GET');
    await routes[path!]!(response, new URLSearchParams(query));
  };

  const listener = (request: IncomingMessage, response: ServerResponse): void => {
    const { socket } = request;
    const unanswered = watch.addRequest(socket);
    response.on('finish', () => watch.removeRequest(socket));
    if (unanswered > MOST_PIPELINED) return refuse(response, 429);
    // Each waiting request listens for the end of the connection.
    socket.setMaxListeners(defaultMaxListeners + MOST_PIPELINED);
    handle(request, response).catch((error: unknown) => {
      if (response.headersSent || !hasCode(error, 'usage', 'no-device')) socket.destroy();
      else if (error.code === 'usage')
        reply(
          response.setHeader(HEADERS.maxRequest, limits.maxRequest),
          400,
          printable(messageOf(error)),
        );
      else reply(response.setHeader('Retry-After', '1'), 503, error.message);
    });
  };

  const timeouts = {
    headersTimeout: REQUEST_TIMEOUT_MS,
    requestTimeout: REQUEST_TIMEOUT_MS,
    connectionsCheckingInterval: 2000,
    keepAliveTimeout: Math.min(5000, 1000 * limits.idleSeconds),
  };
  const server = access.tls
    ? createTlsServer(
        { ...access.tls(), ...timeouts, handshakeTimeout: REQUEST_TIMEOUT_MS, allowHalfOpen: true },
        listener,
      )
    : createServer(timeouts, listener);
  // A client may close its sending side and still read. Node has this switch, but does not document it.
  Object.assign(server, { httpAllowHalfOpen: true });
  if (access.tls) logFailedHandshakes(server, limits.notify);
  server.maxConnections = limits.maxConnections;
  server.timeout = 1000 * limits.idleSeconds;
  // Node's own list leaves out a client that is still in its TLS handshake.
  const clients = new Set<Socket>();
  server.on('connection', (socket: Socket) =>
    clients.add(socket.on('close', () => clients.delete(socket))),
  );
  const clientCa = access.tls?.().ca;
  const dropUntrusted = clientCa ? watchClientTrust(server as TlsServer, clientCa) : undefined;
  try {
    await once(server.listen(access.port, access.host), 'listening');
  } catch (error) {
    throw listenError(`${access.host}:${access.port}`, error);
  }
  server.on('error', () => undefined); // A failed accept, as with EMFILE, must not end the server.
  await limitSendQueues(server);
  const closing = new AbortController();
  const renewTls = (): void => {
    const options = access.tls!();
    (server as TlsServer).setSecureContext(options);
    dropUntrusted?.(options.ca!);
  };
  access.followFiles?.(limits, closing.signal, renewTls);

  return {
    address: `${access.tls ? 'https' : 'http'}://${addressOf(server)}`,
    close() {
      closing.abort();
      watch.stop();
      server.close();
      for (const client of clients) client.destroy();
    },
  };
}

function refuse(response: ServerResponse, status: keyof typeof REFUSALS): void {
  reply(response.setHeader('Connection', 'close'), status, REFUSALS[status]);
}

export function reply(
  response: ServerResponse,
  status: number,
  text: string,
  type = 'text/plain; charset=utf-8',
): void {
  const body = `${text}\n`;
  response.writeHead(status, headersOfBody(type, Buffer.byteLength(body))).end(body);
}

function logFailedHandshakes(server: EventEmitter, notify: Notify): void {
  let failures = 0;
  const endPeriod = (): void => {
    const untold = failures - HANDSHAKE_LOG.lines;
    failures = 0;
    if (untold > 0)
      notify({ kind: 'warning', message: `${untold} more TLS handshakes failed in that minute` });
  };
  server.on('tlsClientError', (error: Error & { reason?: string }, socket: TLSSocket) => {
    failures++;
    if (failures === 1) setTimeout(endPeriod, HANDSHAKE_LOG.ms).unref();
    if (failures > HANDSHAKE_LOG.lines) return;
    const reason = String(socket.authorizationError ?? error.reason ?? error.message);
    const message = `a TLS handshake with ${socket.remoteAddress ?? 'a client'} failed: ${reason}`;
    notify({ kind: 'warning', message });
  });
}
