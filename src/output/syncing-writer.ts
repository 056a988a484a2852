import { fdatasync, fsyncSync } from 'node:fs';
import { errnoOf } from '../support/errors.js';
import { unlessErrno } from '../support/system-files.js';
import { writeFully } from './sink.js';

/** The bytes between two syncs: few at first, for short downloads, and then a share of the file. */
const LEAST_GAP = 3 << 20;
const GAP_SHARE = 1 / 4;
/** The errors of file systems that cannot sync: some FUSE mounts, and VMs' shared folders. */
const CANNOT_SYNC = ['EINVAL', 'ENOTSUP', 'ENOSYS'];

/** Writes a file, optionally from `start`. Syncs in the background, so the last sync is short. */
export function syncingWriter(
  fd: number,
  start?: number,
): {
  write: (bytes: Uint8Array) => void;
  /** Resolves with false if the file system cannot sync. */
  sync: () => Promise<boolean>;
} {
  let written = 0;
  let nextSyncAt = LEAST_GAP;
  let syncing: Promise<void> | undefined;
  // The system reports a failed write-back only once, so the error is kept.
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
      const synced = unlessErrno(CANNOT_SYNC, () => {
        fsyncSync(fd);
        return true;
      });
      // The system may have reported a failed write to the background sync, so wait for that too.
      await syncing;
      if (failure !== null) throw failure;
      return synced ?? false;
    },
  };
}
