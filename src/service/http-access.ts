import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { ServerOptions } from 'node:https';
import { usageError } from '../support/errors.js';
import {
  isLoopback,
  readCertificates,
  readIdentity,
  readToken,
  type Identity,
} from '../connect/server/credentials.js';
import { parseAddress } from './outlet.js';

export interface HttpFlags {
  http: string;
  tlsCert?: string;
  tlsKey?: string;
  tokenFile?: string;
  clientCa?: string;
}

export interface HttpAccess {
  host: string;
  port: number;
  tls: (ServerOptions & Identity) | undefined;
  /** The status that turns a request away, or undefined to let it in. */
  refusalOf(request: IncomingMessage, hostOfTarget?: string): 401 | 403 | undefined;
}

/** Who may ask. Closed by default: any address but loopback needs both secrecy and proof of identity. */
export function resolveHttpAccess(flags: HttpFlags): HttpAccess {
  const { http, tlsCert, tlsKey, tokenFile, clientCa } = flags;
  const address = parseAddress(http);
  if (address === undefined) throw usageError(`--http takes PORT or HOST:PORT, not "${http}"`);
  const { host, port } = address;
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

  const tls = tlsCert === undefined ? undefined : tlsOptions(tlsCert, tlsKey!, clientCa);
  // Digests have one length, so the comparison's time tells nothing of the token's either.
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  const token = tokenFile === undefined ? undefined : digest(readToken(tokenFile));
  return {
    host,
    port,
    tls,
    refusalOf({ headers }, hostOfTarget) {
      if (token !== undefined) {
        const offered = /^Bearer +(.*)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
        return timingSafeEqual(digest(offered), token) ? undefined : 401;
      }
      // A web page can reach loopback under a name of its own, but cannot hide that name.
      const named = hostOfTarget ?? headers.host ?? host;
      return isAuthenticated || isLoopback(named.replace(/(?<!:):\d+$/, '')) ? undefined : 403;
    },
  };
}

function tlsOptions(
  certPath: string,
  keyPath: string,
  clientCa: string | undefined,
): ServerOptions & Identity {
  const options = { ...readIdentity(certPath, keyPath), minVersion: 'TLSv1.2' } as const;
  if (clientCa === undefined) return options;
  // Given a `ca`, Node trusts it alone, and no public authority.
  return {
    ...options,
    ca: readCertificates(clientCa),
    requestCert: true,
    rejectUnauthorized: true,
  };
}
