import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { ReadStream } from 'node:tty';
import type { SerialPort } from 'serialport';
import { errnoOf } from '../support/errors.js';
import { WRITE_TIMEOUT_MS } from './transport.js';

export type BindingPort = Awaited<ReturnType<typeof SerialPort.binding.open>>;

const READ_SIZE = 65_536;
/** All that a terminal gives at once. After a read that fills its buffer, libuv reads on without polling. */
const TERMINAL_CHUNK = 4095;
const WAKE_MS = 2;
/** The binding calls back outside Node's scope, so from then on its promises wait for the next event. */
const NEEDS_WAKING = parseInt(process.versions.node) > 24;

export interface SerialEvents {
  /** The chunk's memory is used again after the call. */
  data: (chunk: Uint8Array) => void;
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
  const buffer = new Uint8Array(TERMINAL_CHUNK);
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

/** Windows, where only the binding can read the port's handle. */
export const startBindingIo: StartSerialIo = (port, _path, events) => {
  const pump = async (): Promise<void> => {
    const buffer = Buffer.alloc(READ_SIZE);
    while (port.isOpen) {
      const { bytesRead } = await port.read(buffer, 0, buffer.length);
      if (bytesRead > 0) events.data(buffer.subarray(0, bytesRead));
      else await delay(10); // So that a dead handle cannot spin; the request's deadline ends it.
    }
  };
  const attend = <T>(work: Promise<T>): Promise<T> => {
    if (!NEEDS_WAKING) return work;
    const waker = setInterval(() => undefined, WAKE_MS);
    return work.finally(() => clearInterval(waker));
  };
  pump().catch(events.lost); // Closing the port ends it.
  return {
    attend,
    write: (bytes) =>
      attend(
        Promise.race([
          port.write(Buffer.from(bytes)),
          delay(WRITE_TIMEOUT_MS, undefined, { ref: false }),
        ]),
      ),
  };
};
