import { fstatSync, fsyncSync, openSync, rmSync, statfsSync, type Stats } from 'node:fs';
import { dirname, join } from 'node:path';
import { GetrndError } from '../support/errors.js';
import { formatSize } from '../support/sizes.js';
import { closeAfter, processLimit, unlessSystemError } from '../support/system-files.js';
import { OWNER_ONLY } from './file-lock.js';

/** FAT's type in Linux's statfs. exFAT has another. */
const LINUX_FAT = 0x4d44;
const LARGEST_ON_FAT = 2 ** 32 - 1;
const OTHERS_ACCESS = 0o066;

const FAT_HINT = 'FAT holds no file of 4 GiB or more. Use exFAT, or smaller files.';

/** Returns whether this user owns a file. FAT and NFS may show another uid for every file that we create. */
export function isOwnFile(path: string, { uid }: Stats): boolean {
  return uid === (process.geteuid?.() ?? uid) || uid === ownerOfNewFiles(dirname(path));
}

function ownerOfNewFiles(folder: string): number | undefined {
  const probe = join(folder, `.getrnd-${process.pid}`);
  const fd = unlessSystemError(() => openSync(probe, 'wx', OWNER_ONLY));
  if (fd === undefined) return undefined;
  try {
    return closeAfter(fd, () => fstatSync(fd).uid);
  } finally {
    rmSync(probe, { force: true });
  }
}

/** Returns a warning if the file system lets other users read a file that we made private. */
export function describeExposure(file: string, { mode, uid }: Stats): string | undefined {
  if (process.platform === 'win32') return undefined; // The folder's access list decides.
  const facts = [
    ...(mode & OTHERS_ACCESS ? [`mode ${(mode & 0o777).toString(8)}, not 600`] : []),
    ...(uid === process.geteuid!() ? [] : [`owner ${uid}, not ${process.geteuid!()}`]),
  ];
  if (facts.length === 0) return undefined;
  return `other users may be able to read ${file}: its file system gives it ${facts.join(', and ')}`;
}

/** Says why a file could grow no further. */
export function tooLargeHint(): string {
  const limit = processLimit('file size');
  if (limit < Infinity)
    return `This process may write no file over ${formatSize(limit)}. Raise "ulimit -f", or a service's LimitFSIZE.`;
  return process.platform === 'linux' ? FAT_HINT : `Check "ulimit -f". Also, ${FAT_HINT}`;
}

export function checkFits(file: string, bytes: number): void {
  if (bytes <= LARGEST_ON_FAT || process.platform !== 'linux') return;
  if (unlessSystemError(() => statfsSync(dirname(file)).type) !== LINUX_FAT) return;
  const message = `cannot write ${file}: it would be too large for its file system`;
  throw new GetrndError('output', message, FAT_HINT);
}

export function syncFolder(folder: string): void {
  // Windows and some file systems cannot sync a folder. The file itself is synced.
  unlessSystemError(() => closeAfter(openSync(folder, 'r'), fsyncSync));
}
