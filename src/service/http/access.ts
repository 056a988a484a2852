import { createHash, timingSafeEqual, X509Certificate } from 'node:crypto';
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
import { Renewed, type ReadCredential } from './renewed-files.js';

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
  /** Reloads the credential files when they change, until `signal` aborts. */
  followFiles?(log: Log, signal: AbortSignal, onNewTls: () => void): void;
}

/** Decides who may make requests. Any address but loopback needs TLS, and a token or client certificates. */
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

  const identity = await ifNamed<TlsIdentity>([tlsCert, tlsKey], (inForce) =>
    readWorkingIdentity(tlsCert!, tlsKey!, inForce),
  );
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

/** The monitor serves no secret, so it needs no authentication. */
export function resolveMonitorAccess(address: string): HttpAccess {
  const { host, port } = listeningAddress('--monitor', address);
  return { host, port, refusalOf: isLoopback(host) ? refuseOtherHosts : () => undefined };
}

function listeningAddress(flag: string, text: string): { host: string; port: number } {
  const address = parseAddress(text);
  if (address === undefined) throw usageError(`${flag} takes PORT or HOST:PORT, not "${text}"`);
  return address;
}

/** Stops DNS rebinding: a web page can point its own name at loopback, but `Host` then shows that name. */
function refuseOtherHosts({ headers }: IncomingMessage, hostOfTarget?: string): 403 | undefined {
  const named = hostOfTarget ?? headers.host ?? 'localhost';
  return isLoopback(named.replace(/(?<!:):\d+$/, '')) ? undefined : 403;
}

async function ifNamed<Value>(
  paths: (string | undefined)[],
  read: ReadCredential<Value>,
): Promise<Renewed<Value> | undefined> {
  return paths.every((path) => path !== undefined) ? Renewed.from(paths, read) : undefined;
}

/** Tokens are compared by their hashes, so that the time taken does not reveal the token's length. */
function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

async function readWorkingIdentity(
  certPath: string,
  keyPath: string,
  inForce?: TlsIdentity,
): Promise<TlsIdentity> {
  const identity = readIdentity(certPath, keyPath);
  await checkByHandshake(identity);
  const problem = dateProblemOf(identity);
  if (problem && inForce && !dateProblemOf(inForce)) throw usageError(`${certPath} ${problem}`);
  return identity;
}

/** Clients refuse a certificate outside its dates, however well it fits its key. */
function dateProblemOf({ cert }: TlsIdentity): string | undefined {
  const { validFrom, validTo } = new X509Certificate(cert);
  if (Date.now() > Date.parse(validTo)) return `expired on ${validTo}`;
  return Date.now() < Date.parse(validFrom) ? `is not valid before ${validFrom}` : undefined;
}

function tlsOptions({ cert, key }: TlsIdentity, ca: string | undefined): TlsOptions {
  const options = { cert, key, minVersion: 'TLSv1.2' } as const;
  if (ca === undefined) return options;
  // Given a `ca`, Node trusts it alone, and no public authority.
  return { ...options, ca, requestCert: true, rejectUnauthorized: true };
}
