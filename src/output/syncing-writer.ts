import { fdatasync, fsyncSync } from 'node:fs';
import { errnoOf } from '../support/errors.js';
import { writeFully } from './sink.js';

/** The gap between two syncs starts small for a short download's sake, and grows with the file. */
const LEAST_GAP = 3 << 20;
const GAP_SHARE = 1 / 4;

/** Writes a file, from `start` if that is given, and syncs it on the side, so that little is left to wait for at the end. */
export function syncingWriter(
  fd: number,
  start?: number,
): {
  write: (bytes: Uint8Array) => void;
  /** False where the file system has no way to sync. */
  sync: () => Promise<boolean>;
} {
  let [written, nextSyncAt] = [0, LEAST_GAP];
  let syncing: Promise<void> | undefined;
  // The system reports a failed write-back only once.
  let failure: Error | null = null;
  return {
    write(bytes) {
      if (failure !== null) throw failure;
      writeFully(fd, bytes, start === undefined ? undefined : start + written);
      if ((written += bytes.length) < nextSyncAt || syncing !== undefined) return;
      nextSyncAt = written + Math.max(LEAST_GAP, GAP_SHARE * written);
      syncing = new Promise((resolve) =>
        fdatasync(fd, (error) => {
          if (!isUnsupported(error)) failure ??= error;
          resolve((syncing = undefined));
        }),
      );
    },
    async sync() {
      await syncing;
      if (failure !== null) throw failure;
      try {
        fsyncSync(fd);
        return true;
      } catch (error) {
        if (isUnsupported(error)) return false;
        throw error;
      }
    },
  };
}

/** Some FUSE mounts and virtual machines' shared folders answer so. */
function isUnsupported(error: unknown): boolean {
  return ['EINVAL', 'ENOTSUP', 'ENOSYS'].includes(errnoOf(error) ?? '');
}
