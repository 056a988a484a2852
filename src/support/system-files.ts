import { accessSync, closeSync, constants, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { errnoOf, isSystemError } from './errors.js';

/** Returns undefined if the call fails with one of these codes. Any other error is thrown. */
export function unlessErrno<T>(codes: string[], call: () => T): T | undefined {
  return unless((error) => codes.includes(errnoOf(error) ?? ''), call);
}

/** Returns undefined if the file, device or process is not there. Any other error is thrown. */
export function unlessGone<T>(call: () => T): T | undefined {
  return unlessErrno(['ENOENT', 'ENOTDIR', 'ENODEV', 'ESRCH'], call);
}

/** Returns undefined if the operating system refuses the call. A bug of ours is still thrown. */
export function unlessSystemError<T>(call: () => T): T | undefined {
  return unless(isSystemError, call);
}

function unless<T>(isExpected: (error: unknown) => boolean, call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    if (isExpected(error)) return undefined;
    throw error;
  }
}

export function closeAfter<T>(fd: number, use: (fd: number) => T): T {
  try {
    return use(fd);
  } finally {
    closeSync(fd);
  }
}

/** Tests this user's access to `path`. `write` includes reading. */
export function mayUse(path: string, use: 'read' | 'write'): boolean {
  const isAllowed = unlessSystemError(() => {
    accessSync(path, constants.R_OK | (use === 'write' ? constants.W_OK : 0));
    return true;
  });
  return isAllowed ?? false;
}

export function list(folder: string): string[] {
  return unlessSystemError(() => readdirSync(folder)) ?? [];
}

export function readText(path: string): string | undefined {
  return unlessSystemError(() => readFileSync(path, 'utf8'));
}

/** Returns one of this process's `ulimit`s, by its name in Linux's /proc. Unknown is `Infinity`. */
export function processLimit(name: 'file size' | 'address space' | 'data size'): number {
  const limits = readText('/proc/self/limits') ?? '';
  return Number(new RegExp(`^Max ${name} +(\\d+)`, 'm').exec(limits)?.[1] ?? Infinity);
}

/** Lists the ids of Linux's processes. */
export function processIds(proc = '/proc'): number[] {
  return list(proc)
    .filter((entry) => /^\d+$/.test(entry))
    .map(Number);
}

/** Lists a process's open files. Only root sees those of other users. */
export function openFilesOf(pid: number, proc = '/proc'): string[] {
  const folder = `${proc}/${pid}/fd`;
  return list(folder).flatMap(
    (fd) => unlessSystemError(() => readlinkSync(`${folder}/${fd}`)) ?? [],
  );
}
