import { closeSync, constants, createReadStream, openSync, type Stats } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { isatty, ReadStream } from 'node:tty';

/** A FIFO or a terminal is polled: a blocking read would wait in a thread that no signal can free. */
export function openStream(path: string, stats: Stats): Readable {
  if (process.platform !== 'win32' && (stats.isFIFO() || stats.isCharacterDevice())) {
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
    if (stats.isFIFO()) return new Socket({ fd, readable: true, writable: false });
    if (isatty(fd)) return new ReadStream(fd);
    closeSync(fd);
  }
  return createReadStream(path, { highWaterMark: 1 << 18 });
}
