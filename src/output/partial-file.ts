import { closeSync, fstatSync, fsyncSync, lstatSync, openSync } from 'node:fs';
import { renameSync, rmSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Notify } from '../notice.js';
import { writeFully, type Sink } from './sink.js';

/** Writes `FILE.partial`, which takes the place of `FILE` only when it is whole and synced. */
export function openPartialFile(path: string, notify: Notify): Sink {
  const partial = `${path}.partial`;
  if (lstatSync(partial, { throwIfNoEntry: false }) !== undefined) {
    unlinkSync(partial);
    notify({ kind: 'warning', message: `replacing ${partial}, left by an earlier download` });
  }
  // Created anew, so that it has our mode and cannot be a link that someone planted.
  const fd = openSync(partial, 'wx', 0o600);
  const { ino } = fstatSync(fd, { bigint: true });
  const isStillOurs = (): boolean =>
    lstatSync(partial, { bigint: true, throwIfNoEntry: false })?.ino === ino;

  return {
    write: (bytes) => writeFully(fd, bytes),
    commit() {
      fsyncSync(fd);
      if (!isStillOurs()) throw new Error(`another program removed or replaced ${partial}`);
      renameSync(partial, path);
      closeSync(fd);
      syncFolder(dirname(path));
    },
    abandon() {
      const ours = isStillOurs();
      const empty = fstatSync(fd).size === 0;
      closeSync(fd);
      if (ours && empty) rmSync(partial, { force: true });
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
