import type { AddressInfo, Server } from 'node:net';
import { splitAddress } from '../support/address.js';
import { GetrndError, reasonOf } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { wipe } from '../support/wipe.js';

export interface Limits {
  maxRequest: number;
  maxConnections: number;
  idleSeconds: number;
}

export interface Log {
  notify: Notify;
  /** Logs a message that is not a warning. */
  say: (message: string) => void;
}

export interface OpenOutlet {
  /** Where clients find it. */
  address: string;
  close(): void;
}

/**
 * TCP does not show whether a client has gone, or has only closed its sending side and still reads.
 * So such a client may wait this long for a device, and is then dropped.
 */
export const HALF_CLOSED_MS = 3000;

export const IN_USE = new Error('another server is using it');

/** Runs `make` under a umask, so that what it creates is never more open than `mode`. */
export function withMode<T>(mode: number, make: () => T): T {
  const umask = process.umask(0o777 & ~mode);
  try {
    return make();
  } finally {
    process.umask(umask);
  }
}

export function listenError(where: string, cause: unknown): GetrndError {
  if (cause instanceof GetrndError) return cause;
  const message = `cannot serve on ${where}: ${reasonOf(cause)}`;
  return new GetrndError('output', message, 'Choose another place.', { cause });
}

/** Writes and then wipes the bytes. Never rejects: a stream whose write fails closes itself. */
export async function send(
  stream: { write(bytes: Uint8Array, done: () => void): unknown },
  bytes: Uint8Array,
): Promise<void> {
  await new Promise<void>((resolve) => stream.write(bytes, () => resolve()));
  wipe(bytes);
}

/** Parses `PORT` or `HOST:PORT` into the form that `listen` takes. */
export function parseAddress(text: string): { host: string; port: number } | undefined {
  const address = splitAddress(text);
  if (address === undefined) return undefined;
  const host = address.host === 'localhost' ? '127.0.0.1' : address.host.replace(/^\[|\]$/g, '');
  return { ...address, host };
}

export function addressOf(server: Server): string {
  const { address, port } = server.address() as AddressInfo;
  return `${address.includes(':') ? `[${address}]` : address}:${port}`;
}
