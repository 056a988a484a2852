import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';
import { isIPv4 } from 'node:net';
import { createSecureContext } from 'node:tls';
import { GetrndError, messageOf, reasonOf, usageError } from '../../support/errors.js';
import { readSmallFile } from '../../support/small-file.js';
import { decodeText } from '../../formats/encoding.js';

/** The paths of the files with which a client proves itself to a server, and checks it. */
export interface ServerCredentials {
  tokenFile?: string;
  ca?: string;
  tlsCert?: string;
  tlsKey?: string;
}

export interface TlsIdentity {
  cert: string;
  key: string;
  keyPath: string;
}

const SHORTEST_TOKEN = 16;
/** Several times a bundle of all the public authorities. */
const LARGEST_FILE = 1_000_000;

/** Judges a host by its spelling alone, because what a name resolves to can change. */
export function isLoopback(host: string): boolean {
  return (
    ['localhost', '::1', '[::1]'].includes(host.toLowerCase()) ||
    (isIPv4(host) && host.startsWith('127.'))
  );
}

function readCredential(path: string): string {
  let bytes;
  try {
    bytes = readSmallFile(path, LARGEST_FILE);
  } catch (cause) {
    throw new GetrndError('usage', `cannot read ${path}: ${reasonOf(cause)}`, undefined, { cause });
  }
  return decodeText(path, bytes).replace(/\r\n?/g, '\n').trim();
}

/** Reads a bearer token. No message ever quotes the file. */
export function readToken(path: string): string {
  const token = readCredential(path);
  if (token.length >= SHORTEST_TOKEN && token.length <= 4096 && /^[!-~]+$/.test(token))
    return token;
  const message = `${path} must hold one token of ${SHORTEST_TOKEN} to 4096 ASCII characters, with no spaces`;
  throw usageError(message, 'Make one with: getrnd seed');
}

export function certificatesIn(pem: string): X509Certificate[] {
  const between = /(?<=-----END [A-Z\d ]*CERTIFICATE-----)(?=[^]*-----BEGIN [A-Z\d ]*CERT)/;
  return pem.split(between).map((one) => new X509Certificate(one));
}

/** Checks that the file holds certificates. Node accepts any text as a CA, and then silently trusts nobody. */
export function readCertificates(path: string): string {
  const pem = readCredential(path);
  try {
    certificatesIn(pem);
  } catch {
    throw usageError(`${path} is not a PEM certificate`);
  }
  return pem;
}

/** Checks that the key fits the certificate. Node accepts an empty or wrong key, and then fails each handshake. */
export function readIdentity(certPath: string, keyPath: string): TlsIdentity {
  const cert = readCertificates(certPath);
  const key = readCredential(keyPath);
  if (/^(-----BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED)/m.test(key)) {
    const hint = `Write it out plain: openssl pkey -in ${keyPath} -out plain.key`;
    throw usageError(`${keyPath} is encrypted`, hint);
  }
  let privateKey: KeyObject;
  try {
    privateKey = createPrivateKey(key);
  } catch {
    throw usageError(`${keyPath} is ${key === '' ? 'empty' : 'not a PEM private key'}`);
  }
  try {
    if (!new X509Certificate(cert).checkPrivateKey(privateKey))
      throw new Error('they do not match');
    createSecureContext({ cert, key });
  } catch (error) {
    const message = `${certPath} and ${keyPath} are not a certificate and its key: ${messageOf(error)}`;
    throw usageError(message);
  }
  return { cert, key, keyPath };
}
