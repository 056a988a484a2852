import { closeSync, fstatSync, lstatSync, openSync } from 'node:fs';
import { constants } from 'node:os';
import { errnoOf, GetrndError, hasCode } from '../support/errors.js';
import { loadLibc } from '../support/native.js';
import { unlessSystemError } from '../support/system-files.js';

/** Opens a file with a lock that lasts until it is closed or the process dies. */
export type OpenLocked = (path: string, flags: number) => number;

interface LockRules {
  required: boolean;
  /** Makes the error for a file that another process has locked. */
  inUse: (path: string) => Error;
  /** Called when a file was opened unlocked, because its file system has no locks. */
  onNoLocks?: () => void;
}

export const OWNER_ONLY = 0o600;
const FLOCK = { shared: 1, exclusive: 2, noWait: 4 };
const { EACCES, EBADF, EWOULDBLOCK } = constants.errno;
/** libuv's UV_FS_O_EXLOCK. */
const WINDOWS_NO_SHARING = 0x10000000;

/** Loads `flock` through koffi. Without koffi, files open unlocked unless a lock is `required`. */
export async function loadFileLock({ required, inUse, onNoLocks }: LockRules): Promise<OpenLocked> {
  if (process.platform === 'win32') return (path, flags) => openUnshared(path, flags, inUse);
  try {
    const { koffi, libc } = await loadLibc();
    const flock = libc.func('int flock(int, int)') as (fd: number, operation: number) => number;
    const lock = (fd: number, kind: number): number =>
      flock(fd, kind | FLOCK.noWait) === 0 ? 0 : koffi.errno();
    return (path, flags) => {
      const fd = openSync(path, flags, OWNER_ONLY);
      let errno = lock(fd, FLOCK.exclusive);
      // NFS gives a read-only descriptor only a shared lock, which still conflicts with a writer's.
      if (errno === EBADF) errno = lock(fd, FLOCK.shared);
      // The lock's last holder may have renamed the file between our open and our lock.
      if (errno === EWOULDBLOCK || errno === EACCES || !isOpenAt(fd, path)) {
        closeSync(fd);
        throw inUse(path);
      }
      if (errno !== 0) onNoLocks?.();
      return fd;
    };
  } catch (error) {
    if (!hasCode(error, 'native-module')) throw error;
    if (!required) return (path, flags) => openSync(path, flags, OWNER_ONLY);
    const message = `--resume must lock its file, but ${error.message}`;
    throw new GetrndError('unsupported', message, error.hint);
  }
}

export function openUnshared(path: string, flags: number, inUse: LockRules['inUse']): number {
  try {
    return openSync(path, flags | WINDOWS_NO_SHARING, OWNER_ONLY);
  } catch (error) {
    throw errnoOf(error) === 'EBUSY' ? inUse(path) : error;
  }
}

/** Returns whether `path` names the open file. It reads both inodes anew, since macOS renumbers files on FAT. */
export function isOpenAt(fd: number, path: string): boolean {
  const options = { bigint: true } as const;
  return (
    unlessSystemError(() => fstatSync(fd, options).ino === lstatSync(path, options).ino) ?? false
  );
}
