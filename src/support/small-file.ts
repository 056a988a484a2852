import { constants, fstatSync, openSync, readSync } from 'node:fs';
import { formatSize } from './sizes.js';
import { closeAfter, unlessErrno } from './system-files.js';

const POLL_MS = 20;
const PATIENCE_MS = 10_000;

/** Reads a file of at most `most` bytes. A device or a pipe in its place cannot hang the caller. */
export function readSmallFile(path: string, most: number): Buffer {
  const flags = constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY;
  return closeAfter(openSync(path, flags), (fd) => {
    const bytes = Buffer.alloc(most + 1);
    const isPipe = fstatSync(fd).isFIFO();
    let length = 0;
    let waitedMs = 0;
    while (length <= most) {
      const count = unlessErrno(['EAGAIN'], () => readSync(fd, bytes.subarray(length)));
      // A pipe that has given nothing yet may still be waiting for its writer.
      if (count === 0 && (length > 0 || !isPipe)) return bytes.subarray(0, length);
      length += count ?? 0;
      if (count) continue;
      waitedMs += POLL_MS;
      if (waitedMs > PATIENCE_MS) throw new Error(`it did not end within ${PATIENCE_MS / 1000} s`);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
    }
    throw new Error(`it is larger than ${formatSize(most)}`);
  });
}
