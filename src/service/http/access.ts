import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { ServerOptions } from 'node:https';
import {
  isLoopback,
  readCertificates,
  readIdentity,
  readToken,
  type TlsIdentity,
} from '../../sources/server/credentials.js';
import { checkByHandshake } from '../../sources/server/trial-handshake.js';
import { usageError } from '../../support/errors.js';
import { parseAddress, type Log } from '../outlet.js';
import { Renewed } from './renewed-files.js';

export interface HttpFlags {
  http: string;
  tlsCert?: string;
  tlsKey?: string;
  tokenFile?: string;
  clientCa?: string;
}

type TlsOptions = ServerOptions & { ca?: string };

export interface HttpAccess {
  host: string;
  port: number;
  /** Returns the TLS options that are in force. It is undefined for plain HTTP. */
  tls?: (() => TlsOptions) | undefined;
  /** The status that turns a request away, or undefined to let it in. */
  refusalOf(request: IncomingMessage, hostOfTarget?: string): 401 | 403 | undefined;
  /** Takes up changed credential files until `signal` aborts. */
  followFiles?(log: Log, signal: AbortSignal, onNewTls: () => void): void;
}

/** Who may ask. Closed by default: any address but loopback needs both secrecy and proof of identity. */
export async function resolveHttpAccess(flags: HttpFlags): Promise<HttpAccess> {
  const { tlsCert, tlsKey, tokenFile, clientCa } = flags;
  const { host, port } = listeningAddress('--http', flags.http);
  if ((tlsCert === undefined) !== (tlsKey === undefined))
    throw usageError('--tls-cert and --tls-key go together');
  if (clientCa !== undefined && tlsCert === undefined)
    throw usageError('--client-ca needs --tls-cert and --tls-key');
  const isAuthenticated = tokenFile !== undefined || clientCa !== undefined;
  if (!isLoopback(host) && !(tlsCert !== undefined && isAuthenticated)) {
    throw usageError(
      `${host} is not loopback, so it needs --tls-cert and --tls-key, and --token-file or --client-ca`,
    );
  }

  const identity = await ifNamed([tlsCert, tlsKey], () => readWorkingIdentity(tlsCert!, tlsKey!));
  const authority = await ifNamed([clientCa], () => readCertificates(clientCa!));
  const token = await ifNamed([tokenFile], () => digest(readToken(tokenFile!)));
  return {
    host,
    port,
    tls: identity && (() => tlsOptions(identity.value, authority?.value)),
    refusalOf(request, hostOfTarget) {
      if (token !== undefined) {
        const offered = /^Bearer +(.*)$/i.exec(request.headers.authorization ?? '')?.[1] ?? '';
        return timingSafeEqual(digest(offered), token.value) ? undefined : 401;
      }
      return isAuthenticated ? undefined : refuseOtherHosts(request, hostOfTarget);
    },
    followFiles(log, signal, onNewTls) {
      void identity?.follow(log, signal, onNewTls);
      void authority?.follow(log, signal, onNewTls);
      void token?.follow(log, signal);
    },
  };
}

/** The monitor tells no secret, so anyone who can reach its address may ask. */
export function resolveMonitorAccess(address: string): HttpAccess {
  const { host, port } = listeningAddress('--monitor', address);
  return { host, port, refusalOf: isLoopback(host) ? refuseOtherHosts : () => undefined };
}

function listeningAddress(flag: string, text: string): { host: string; port: number } {
  const address = parseAddress(text);
  if (address === undefined) throw usageError(`${flag} takes PORT or HOST:PORT, not "${text}"`);
  return address;
}

/** A web page can reach loopback under a name of its own, but cannot hide that name. */
function refuseOtherHosts({ headers }: IncomingMessage, hostOfTarget?: string): 403 | undefined {
  const named = hostOfTarget ?? headers.host ?? 'localhost';
  return isLoopback(named.replace(/(?<!:):\d+$/, '')) ? undefined : 403;
}

async function ifNamed<Value>(
  paths: (string | undefined)[],
  read: () => Value | Promise<Value>,
): Promise<Renewed<Value> | undefined> {
  return paths.every((path) => path !== undefined) ? Renewed.from(paths, read) : undefined;
}

/** Digests have one length, so the time that it takes to compare two tells nothing of the token's. */
function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

async function readWorkingIdentity(certPath: string, keyPath: string): Promise<TlsIdentity> {
  const identity = readIdentity(certPath, keyPath);
  await checkByHandshake(identity);
  return identity;
}

function tlsOptions({ cert, key }: TlsIdentity, ca: string | undefined): TlsOptions {
  const options = { cert, key, minVersion: 'TLSv1.2' } as const;
  if (ca === undefined) return options;
  // Given a `ca`, Node trusts it alone, and no public authority.
  return { ...options, ca, requestCert: true, rejectUnauthorized: true };
}
