import { closeSync, constants, openSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import type { SerialEvents } from './serial-io.js';

/**
 * More than the 4 kB that a terminal gives at once. After a read that fills its buffer, libuv reads on,
 * and the thread would wait for that terminal's next piece while other ports have bytes ready.
 */
export const READ_BUFFER = 8192;

/** A descriptor of its own on a port. It takes bytes from `resume()` until `destroy()`. */
export function openInput(path: string, events: Omit<SerialEvents, 'missing'>): ReadStream {
  const fd = openSync(path, constants.O_RDONLY | constants.O_NOCTTY | constants.O_NONBLOCK);
  const buffer = new Uint8Array(READ_BUFFER);
  const callback = (length: number): void => events.data(buffer.subarray(0, length));
  let input: ReadStream | undefined;
  try {
    // `onread` spares an allocation and the stream's machinery for each 4 kB that a terminal gives.
    input = new ReadStream(fd, { onread: { buffer, callback } } as object);
  } finally {
    // Where it can, libuv reopens a terminal and leaves the first descriptor to us.
    if ((input as { _handle?: { fd: number } } | undefined)?._handle?.fd !== fd) closeSync(fd);
  }
  return input.on('end', events.lost).on('error', events.lost);
}
