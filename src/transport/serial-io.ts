import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import type { SerialPort } from 'serialport';
import { errnoOf } from '../support/errors.js';

export type BindingPort = Awaited<ReturnType<typeof SerialPort.binding.open>>;

/**
 * More than the 4 kB that a terminal gives at once. After a read that fills its buffer, libuv reads on,
 * and the thread would wait for that terminal's next piece while other ports have bytes ready.
 */
const READ_BUFFER = 8192;

export interface SerialEvents {
  /** The chunk's memory is used again after the call. */
  data: (chunk: Uint8Array) => void;
  /** How many more bytes a read is waiting for. */
  missing: () => number;
  lost: (cause?: unknown) => void;
}

export interface SerialIo {
  write(bytes: Uint8Array): void | Promise<void>;
  /** Is given each read of the transport, to see it through. */
  attend?<T>(reading: Promise<T>): Promise<T>;
  stop?(): void;
}

/** Moves bytes on a port that serialport's binding has opened, set up and locked. */
export type StartSerialIo = (port: BindingPort, path: string, events: SerialEvents) => SerialIo;

/**
 * Unix. The binding's own read retries a zero-byte read for ever after an unplug, and makes a
 * thread-pool trip a chunk, so a second descriptor is read instead.
 */
export const startDescriptorIo: StartSerialIo = (port, path, events) => {
  const fd = openSync(path, constants.O_RDONLY | constants.O_NOCTTY | constants.O_NONBLOCK);
  const buffer = new Uint8Array(READ_BUFFER);
  const callback = (length: number): void => events.data(buffer.subarray(0, length));
  // `onread` spares an allocation and the stream's machinery for each 4 kB that a terminal gives.
  const input = new ReadStream(fd, { onread: { buffer, callback } } as object);
  // Where it can, libuv reopens a terminal and leaves the first descriptor to us.
  if ((input as unknown as { _handle: { fd: number } })._handle.fd !== fd) closeSync(fd);
  input.on('end', events.lost).on('error', events.lost).resume();
  return {
    write(bytes) {
      try {
        writeSync(port.fd!, bytes);
      } catch (error) {
        if (errnoOf(error) !== 'EAGAIN') throw error;
      }
    },
    stop: () => void input.destroy(),
  };
};
