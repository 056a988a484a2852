import { closeSync, openSync } from 'node:fs';
import { constants } from 'node:os';
import { errnoOf, GetrndError, hasCode } from '../support/errors.js';
import { loadLibc } from '../support/native.js';

/** Opens a file with a lock that lasts until it is closed or the process dies. */
export type OpenLocked = (path: string, flags: number) => number;

interface LockRules {
  required: boolean;
  /** The error for a file that another process has locked. */
  inUse: (path: string) => Error;
}

export const OWNER_ONLY = 0o600;
const LOCK_EXCLUSIVE_NOW = 2 | 4;
/** libuv's UV_FS_O_EXLOCK. */
const WINDOWS_NO_SHARING = 0x10000000;

/** Without koffi there is no `flock`. Unless one is required, files are then opened unlocked. */
export async function loadFileLock({ required, inUse }: LockRules): Promise<OpenLocked> {
  if (process.platform === 'win32') return (path, flags) => openUnshared(path, flags, inUse);
  try {
    const { koffi, libc } = await loadLibc();
    const flock = libc.func('int flock(int, int)') as (fd: number, operation: number) => number;
    return (path, flags) => {
      const fd = openSync(path, flags, OWNER_ONLY);
      // Any other error is a file system that has no locks.
      if (flock(fd, LOCK_EXCLUSIVE_NOW) === 0 || koffi.errno() !== constants.errno.EWOULDBLOCK)
        return fd;
      closeSync(fd);
      throw inUse(path);
    };
  } catch (error) {
    if (!hasCode(error, 'native-module')) throw error;
    if (required)
      throw new GetrndError(
        'unsupported',
        `--resume must lock its file, but ${error.message}`,
        error.hint,
      );
    return (path, flags) => openSync(path, flags, OWNER_ONLY);
  }
}

export function openUnshared(path: string, flags: number, inUse: LockRules['inUse']): number {
  try {
    return openSync(path, flags | WINDOWS_NO_SHARING, OWNER_ONLY);
  } catch (error) {
    throw errnoOf(error) === 'EBUSY' ? inUse(path) : error;
  }
}
