import { closeSync, constants, fchmodSync, fstatSync, fsyncSync, lstatSync } from 'node:fs';
import { openSync, renameSync, rmSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { loadFileLock, type OpenLocked } from './file-lock.js';
import { checkResumable, type Resume } from './resumable.js';
import type { Sink } from './sink.js';
import { syncingWriter } from './syncing-writer.js';

const { O_APPEND, O_CREAT, O_EXCL, O_NOFOLLOW, O_RDONLY, O_WRONLY } = constants;

/** Writes `FILE.partial`, which takes the place of `FILE` only when it is whole and synced. */
export async function openPartialFile(
  path: string,
  notify: Notify,
  resume?: Resume,
): Promise<Sink> {
  const partial = `${path}.partial`;
  const openLocked = await loadFileLock({ required: resume !== undefined, inUse });
  const earlier = lstatSync(partial, { throwIfNoEntry: false });
  if (earlier !== undefined && resume)
    return sinkOn(reopen(partial, resume, openLocked), path, partial);
  if (earlier !== undefined) {
    if (earlier.isFile()) closeSync(openLocked(partial, O_RDONLY));
    unlinkSync(partial);
    const message = `replacing ${partial}, left by an earlier download; --resume would have continued it`;
    notify({ kind: 'warning', message });
  }
  // Created anew, so that it has our mode and cannot be a link that someone planted.
  return sinkOn(openLocked(partial, O_WRONLY | O_CREAT | O_EXCL), path, partial);
}

function reopen(partial: string, resume: Resume, openLocked: OpenLocked): number {
  checkResumable(partial, resume); // Again: the wait for a device may have been long.
  const fd = openLocked(partial, O_WRONLY | O_APPEND | O_NOFOLLOW);
  if (process.platform !== 'win32') fchmodSync(fd, 0o600);
  return fd;
}

function sinkOn(fd: number, path: string, partial: string): Sink {
  const { ino, size } = fstatSync(fd, { bigint: true });
  const isStillOurs = (): boolean =>
    lstatSync(partial, { bigint: true, throwIfNoEntry: false })?.ino === ino;

  const writer = syncingWriter(fd);
  let isOpen = true;
  const close = (): void => {
    if (isOpen) closeSync(fd);
    isOpen = false;
  };

  return {
    resumedBytes: Number(size),
    write: writer.write,
    async commit() {
      await writer.sync();
      if (!isStillOurs()) throw new Error(`another program removed or replaced ${partial}`);
      // Elsewhere the lock is kept through the rename; Windows cannot rename a locked file.
      if (process.platform === 'win32') close();
      renameSync(partial, path);
      close();
      syncFolder(dirname(path));
    },
    abandon() {
      const ours = isStillOurs();
      const empty = ours && lstatSync(partial).size === 0;
      close();
      if (empty) rmSync(partial, { force: true });
      return ours && !empty ? partial : undefined;
    },
  };
}

function syncFolder(folder: string): void {
  let fd: number | undefined;
  try {
    fd = openSync(folder, 'r');
    fsyncSync(fd);
  } catch {
    // Windows and some file systems cannot sync a folder. The file itself is synced.
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

function inUse(path: string): GetrndError {
  return new GetrndError(
    'output',
    `another download is writing ${path}`,
    'Wait for it, or choose another file.',
  );
}
