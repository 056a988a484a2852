import { fdatasync, fsyncSync } from 'node:fs';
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
  sync: () => Promise<void>;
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
          failure ??= error;
          resolve((syncing = undefined));
        }),
      );
    },
    async sync() {
      await syncing;
      if (failure !== null) throw failure;
      fsyncSync(fd);
    },
  };
}
