import { once, type EventEmitter } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { hasCode, messageOf } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { printable } from '../support/printable.js';
import { HEADERS } from '../connect/server/headers.js';
import { noSoundDevice, type Supply } from './supply.js';
import type { HttpAccess } from './http-access.js';
import { sendBytes } from './http-bytes.js';
import { metricsOf } from './metrics.js';
import { addressOf, listenError, type Limits, type OpenOutlet } from './outlet.js';
import type { ServerStatus } from './status.js';

const REQUEST_TIMEOUT_MS = 10_000;
const MOST_PIPELINED = 8;
/** A rate limit, because anyone who can reach the port could fill the log with failed handshakes. */
const HANDSHAKE_LOG = { lines: 5, ms: 60_000 };
const REFUSALS = {
  401: 'a valid bearer token is needed',
  403: 'the Host header must name loopback',
};

type Route = (response: ServerResponse, query: URLSearchParams) => void | Promise<void>;

export async function openHttp(
  access: HttpAccess,
  supply: Supply,
  status: () => ServerStatus,
  limits: Limits & { notify: Notify },
): Promise<OpenOutlet> {
  const routes: Record<string, Route> = {
    '/v1/bytes': (response, query) => sendBytes(query, response, supply, limits),
    '/v1/status': (response) => reply(response, 200, JSON.stringify(status()), 'application/json'),
    '/healthz': (response) =>
      supply.isSound ? reply(response, 200, 'ok') : Promise.reject(noSoundDevice()),
    async '/metrics'(response) {
      const { type, text } = await metricsOf(status());
      reply(response, 200, text.trimEnd(), type);
    },
  };

  const handle = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    response.setHeader('Cache-Control', 'no-store').setHeader('X-Content-Type-Options', 'nosniff');
    // RFC 9112, 3.2.2: a target may be a whole URL, whose host then counts in place of the header's.
    const [, host, path, query] = /^(?:https?:\/\/([^/?]*))?([^?]*)\??(.*)$/is.exec(request.url!)!;
    const refusal = access.refusalOf(request, host);
    if (refusal === 401) response.setHeader('WWW-Authenticate', 'Bearer');
    if (refusal !== undefined)
      return reply(response.setHeader('Connection', 'close'), refusal, REFUSALS[refusal]);
    response.setHeader(HEADERS.maxRequest, limits.maxRequest);
    if (!Object.hasOwn(routes, path!))
      return reply(response, 404, `the routes are ${Object.keys(routes).join(', ')}`);
    if (request.method !== 'GET' && request.method !== 'HEAD')
      return reply(response.setHeader('Allow', 'GET, HEAD'), 405, 'use GET');
    await routes[path!]!(response, new URLSearchParams(query));
  };

  const unanswered = new WeakMap<Socket, number>();
  const listener = (request: IncomingMessage, response: ServerResponse): void => {
    const { socket } = request;
    const count = (change: number): number =>
      unanswered.set(socket, (unanswered.get(socket) ?? 0) + change).get(socket)!;
    if (count(1) > MOST_PIPELINED) return void socket.destroy();
    response.on('finish', () => count(-1));
    handle(request, response).catch((error: unknown) => {
      if (response.headersSent || !hasCode(error, 'usage', 'no-device')) socket.destroy();
      else if (error.code === 'usage') reply(response, 400, printable(messageOf(error)));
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
        { ...access.tls, ...timeouts, handshakeTimeout: REQUEST_TIMEOUT_MS, allowHalfOpen: true },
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
  try {
    await once(server.listen(access.port, access.host), 'listening');
  } catch (error) {
    throw listenError(`${access.host}:${access.port}`, error);
  }
  server.on('error', () => undefined); // Running out of descriptors costs one client, not all.

  return {
    address: `${access.tls ? 'https' : 'http'}://${addressOf(server)}`,
    close() {
      server.close();
      for (const client of clients) client.destroy();
    },
  };
}

function reply(
  response: ServerResponse,
  status: number,
  text: string,
  type = 'text/plain; charset=utf-8',
): void {
  response.statusCode = status;
  response.setHeader('Content-Type', type).end(`${text}\n`);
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
