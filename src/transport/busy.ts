import { GetrndError } from '../support/errors.js';
import { serverProcess } from './server-process.js';

const ONE_OWNER = 'A device has one owner at a time. Stop that one, or choose another with -d.';

function busy(name: string, who: string, hint: string, way = ''): GetrndError {
  return new GetrndError('busy', `${name} is busy: ${who} is using it${way}`, hint);
}

/** Returns the error for a device in use. `holder` is a process id or a description. */
export function busyError(name: string, holder?: number | string): GetrndError {
  if (holder === undefined)
    return busy(name, 'another program', `${ONE_OWNER} If it is "getrnd serve", give -d its URL.`);
  if (typeof holder === 'string') return busy(name, holder, ONE_OWNER);
  return ownServerError(name, holder) ?? busy(name, `process ${holder}`, ONE_OWNER);
}

/** Returns the error for a device that `getrnd serve` holds, by Linux's /proc, or else undefined. */
export function ownServerError(name: string, pid: number): GetrndError | undefined {
  const server = serverProcess(pid);
  if (server === undefined) return undefined;
  const { url, isSystemService, needsCredentials } = server;
  const who = `"getrnd serve" (process ${pid})`;
  const stop = `stop it${isSystemService ? ' with "sudo systemctl stop getrnd"' : ''}`;
  if (url === undefined) {
    const hint = `It has no HTTP outlet. Read from one that it has, or ${stop}. With "--http 8642" it would serve "-d http://127.0.0.1:8642".`;
    return busy(name, who, hint);
  }
  // The -d advice goes in the message, because `list` and waiting commands print no hints.
  const way = `; draw from it with "-d ${url}"${needsCredentials ? ' and its credentials' : ''}`;
  const hint = `That gives the server's bytes, which are usually hashed. For the device itself, ${stop}.`;
  return busy(name, who, hint, way);
}
