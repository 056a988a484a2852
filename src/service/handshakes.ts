import type { EventEmitter } from 'node:events';
import type { TLSSocket } from 'node:tls';
import type { Notify } from '../support/notice.js';

/** A rate limit, because anyone who can reach the port could fill the log with failed handshakes. */
const LIMIT = { lines: 5, ms: 60_000 };

export function logFailedHandshakes(server: EventEmitter, notify: Notify): void {
  let failures = 0;
  const endPeriod = (): void => {
    const untold = failures - LIMIT.lines;
    failures = 0;
    if (untold > 0)
      notify({ kind: 'warning', message: `${untold} more TLS handshakes failed in that minute` });
  };
  server.on('tlsClientError', (error: Error & { reason?: string }, socket: TLSSocket) => {
    failures++;
    if (failures === 1) setTimeout(endPeriod, LIMIT.ms).unref();
    if (failures > LIMIT.lines) return;
    const reason = String(socket.authorizationError ?? error.reason ?? error.message);
    const message = `a TLS handshake with ${socket.remoteAddress ?? 'a client'} failed: ${reason}`;
    notify({ kind: 'warning', message });
  });
}
