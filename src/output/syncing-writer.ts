import { fdatasync, fsyncSync } from 'node:fs';
import { errnoOf } from '../support/errors.js';
import { unlessErrno } from '../support/system-files.js';
import { writeFully } from './sink.js';

/** The gap between two syncs starts small for a short download's sake, and grows with the file. */
const LEAST_GAP = 3 << 20;
const GAP_SHARE = 1 / 4;
/** The errors of file systems that cannot sync: some FUSE mounts, and VMs' shared folders. */
const CANNOT_SYNC = ['EINVAL', 'ENOTSUP', 'ENOSYS'];

/** Writes a file, from `start` if that is given, and syncs it on the side, so that little is left to wait for at the end. */
export function syncingWriter(
  fd: number,
  start?: number,
): {
  write: (bytes: Uint8Array) => void;
  /** False where the file system has no way to sync. */
  sync: () => Promise<boolean>;
} {
  let written = 0;
  let nextSyncAt = LEAST_GAP;
  let syncing: Promise<void> | undefined;
  // The system reports a failed write-back only once.
  let failure: Error | null = null;
  return {
    write(bytes) {
      if (failure !== null) throw failure;
      writeFully(fd, bytes, start === undefined ? undefined : start + written);
      written += bytes.length;
      if (written < nextSyncAt || syncing !== undefined) return;
      nextSyncAt = written + Math.max(LEAST_GAP, GAP_SHARE * written);
      syncing = new Promise((resolve) =>
        fdatasync(fd, (error) => {
          if (!CANNOT_SYNC.includes(errnoOf(error) ?? '')) failure ??= error;
          syncing = undefined;
          resolve();
        }),
      );
    },
    async sync() {
      await syncing;
      if (failure !== null) throw failure;
      const synced = unlessErrno(CANNOT_SYNC, () => {
        fsyncSync(fd);
        return true;
      });
      return synced ?? false;
    },
  };
}
