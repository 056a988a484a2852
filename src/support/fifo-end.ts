import { readSync } from 'node:fs';
import type { Socket } from 'node:net';
import { errnoOf } from './errors.js';

const LOOK_MS = 100;

interface FifoReader {
  /** A FIFO opened with O_NONBLOCK reads as ended until its first writer comes. */
  hasHadWriter?: boolean;
  isWaiting?: () => boolean;
  deliver?: (bytes: Buffer) => void;
}

/**
 * Ends the stream of a FIFO when its last writer has closed it. macOS sends no event for that, so
 * while the stream is idle we try a read that does not block.
 */
export function endWithLastWriter(fifo: Socket, fd: number, reader: FifoReader = {}): Socket {
  const { isWaiting = () => fifo.readableLength === 0 } = reader;
  const { deliver = (bytes: Buffer) => fifo.push(bytes) } = reader;
  let { hasHadWriter = false } = reader;
  let bytesRead = 0;
  const look = (): void => {
    const isIdle = bytesRead === fifo.bytesRead;
    bytesRead = fifo.bytesRead;
    if (fifo.destroyed) return clearInterval(timer);
    if (!isIdle || !isWaiting()) return;
    const bytes = Buffer.alloc(4096);
    try {
      const length = readSync(fd, bytes);
      if (length > 0) {
        hasHadWriter = true;
        deliver(bytes.subarray(0, length));
      } else if (hasHadWriter || bytesRead > 0) {
        clearInterval(timer);
        fifo.push(null);
        fifo.read(0);
      }
    } catch (error) {
      if (errnoOf(error) === 'EAGAIN') hasHadWriter = true;
      else fifo.destroy(error as Error);
    }
  };
  const timer = setInterval(look, LOOK_MS).unref();
  return fifo;
}
