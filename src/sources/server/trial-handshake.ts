import { once } from 'node:events';
import { Duplex, PassThrough } from 'node:stream';
import { connect, createServer } from 'node:tls';
import { GetrndError } from '../../support/errors.js';
import type { TlsIdentity } from './credentials.js';

/** OpenSSL loads keys that TLS cannot sign with, such as secp256k1's. A handshake in memory finds them. */
export async function checkByHandshake({ cert, key, keyPath }: TlsIdentity): Promise<void> {
  const up = new PassThrough();
  const down = new PassThrough();
  const server = createServer({ cert, key });
  server.on('secureConnection', (socket) => socket.on('error', () => undefined));
  server.emit('connection', Duplex.from({ readable: up, writable: down }));
  // No certificate check is needed: this tests only the key, and sends no data.
  const socket = Duplex.from({ readable: down, writable: up });
  const client = connect({ socket, rejectUnauthorized: false });
  server.on('tlsClientError', (error) => client.destroy(error));
  try {
    await once(client, 'secureConnect');
  } catch (cause) {
    const { reason, message } = cause as Error & { reason?: string };
    const problem = `TLS cannot use the key in ${keyPath}: ${reason ?? message}`;
    const hint = 'Use an RSA, P-256, P-384 or Ed25519 key.';
    throw new GetrndError('usage', problem, hint, { cause });
  } finally {
    client.on('error', () => undefined).destroy();
  }
}
