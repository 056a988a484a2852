import { closeSync, openSync, read, realpathSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { promisify } from 'node:util';
import { errnoOf } from '../support/errors.js';
import { readText, unlessSystemError } from '../support/system-files.js';

const LOCKS = '/proc/locks';
/** Linux gives a page of that file at a time, so a first read of less than this has all of it. */
const MOST_OF_A_PAGE = 3500;

/**
 * Reads /proc/locks off the main thread, because Linux can take 20 ms to answer.
 * Returns undefined if the list is over a page long, or cannot be read.
 */
export async function listFewLocks(): Promise<string | undefined> {
  const fd = unlessSystemError(() => openSync(LOCKS, 'r'));
  if (fd === undefined) return undefined;
  const page = Buffer.alloc(MOST_OF_A_PAGE);
  const length = await promisify(read)(fd, page, 0, page.length, 0).then(
    ({ bytesRead }) => bytesRead,
    () => page.length,
  );
  closeSync(fd);
  return length < page.length ? page.toString('latin1', 0, length) : undefined;
}

/** Returns the id of the process that holds the port, by a `flock` or a lock file. Works only on Linux. */
export function lockHolder(path: string, locks = readText(LOCKS)): number | undefined {
  return flockHolder(path, locks) ?? lockFileHolder(path);
}

/** Reads a lock file such as OneRNG's package and terminal programs write. A dead process's is stale. */
function lockFileHolder(path: string): number | undefined {
  const name = basename(unlessSystemError(() => realpathSync(path)) ?? path);
  const pid = parseInt(readText(`/var/lock/LCK..${name}`) ?? '', 10);
  return pid > 0 && isAlive(pid) ? pid : undefined;
}

/** Signal 0 only checks. /proc would not do: the systemd unit hides other users' processes there. */
function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errnoOf(error) === 'EPERM';
  }
}

/** The kernel vouches for this holder, whereas anyone can write a lock file. */
export function flockHolder(path: string, locks = readText(LOCKS)): number | undefined {
  const stats = locks && unlessSystemError(() => statSync(path, { bigint: true }));
  if (!stats) return undefined;
  const major = (stats.dev >> 8n) & 0xfffn;
  const minor = (stats.dev & 0xffn) | ((stats.dev >> 12n) & 0xfff00n);
  const device = [major, minor].map((part) => part.toString(16).padStart(2, '0')).join(':');
  const file = `${device}:${stats.ino}`;
  const pid = new RegExp(`^\\d+: FLOCK +\\w+ +\\w+ +(\\d+) ${file} `, 'm').exec(locks)?.[1];
  return pid === undefined ? undefined : Number(pid);
}
