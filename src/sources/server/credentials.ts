import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIPv4 } from 'node:net';
import { GetrndError, reasonOf } from '../../support/errors.js';
import { encodingOf } from '../../analysis/input/recognise.js';

/** For a device that is a server's URL. Each names a file. */
export interface ServerCredentials {
  tokenFile?: string;
  ca?: string;
  tlsCert?: string;
  tlsKey?: string;
}

const SHORTEST_TOKEN = 16;

/** By its spelling alone: what another name resolves to can change. */
export function isLoopback(host: string): boolean {
  return (
    ['localhost', '::1', '[::1]'].includes(host.toLowerCase()) ||
    (isIPv4(host) && host.startsWith('127.'))
  );
}

export function readCredential(path: string): string {
  try {
    const bytes = readFileSync(path);
    return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n').trim();
  } catch (cause) {
    throw new GetrndError('usage', `cannot read ${path}: ${reasonOf(cause)}`, undefined, { cause });
  }
}

/** No message ever quotes the file. */
export function readToken(path: string): string {
  const token = readCredential(path);
  if (token.length >= SHORTEST_TOKEN && token.length <= 4096 && /^[!-~]+$/.test(token))
    return token;
  const message = `${path} must hold one token of ${SHORTEST_TOKEN} to 4096 ASCII characters, with no spaces`;
  throw new GetrndError('usage', message, 'Make one with: getrnd seed');
}

/** Node would take any text for a CA, and then trust nobody without saying why. */
export function readCertificates(path: string): string {
  const pem = readCredential(path);
  try {
    new X509Certificate(pem);
  } catch {
    throw new GetrndError('usage', `${path} is not a PEM certificate`);
  }
  return pem;
}
