import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { unlessErrno } from '../support/system-files.js';
import { writeFully, type Sink } from './sink.js';

const { O_APPEND, O_NOCTTY, O_NONBLOCK, O_WRONLY } = constants;
const FIFO_POLL_MS = 50;

export function openStdout(): Sink {
  // For a file, process.stdout overlooks a short write, and with it a full disk.
  if (fstatSync(1).isFile()) return sinkOf((bytes) => writeFully(1, bytes));
  return streamSink(process.stdout);
}

/** Polls until the FIFO has a reader, because a signal could not interrupt a blocking open. */
export async function openFifo(path: string, signal: AbortSignal): Promise<Sink> {
  for (;;) {
    const fd = unlessErrno(['ENXIO'], () => openSync(path, O_WRONLY | O_NONBLOCK));
    if (fd !== undefined) {
      const socket = new Socket({ fd, readable: false, writable: true });
      return streamSink(socket, () => socket.destroy());
    }
    await delay(FIFO_POLL_MS);
    signal.throwIfAborted();
  }
}

/** Opens a device node, or an already open file that is named like /dev/fd/3. */
export function openNode(path: string, refuseTerminal: () => void, isOpenFile = false): Sink {
  const fd = openSync(path, O_WRONLY | O_NOCTTY | (isOpenFile ? O_APPEND : 0));
  try {
    if (isatty(fd)) refuseTerminal();
  } catch (error) {
    closeSync(fd);
    throw error;
  }
  return sinkOf(
    (bytes) => writeFully(fd, bytes),
    () => closeSync(fd),
  );
}

function streamSink(stream: Writable, close?: () => void): Sink {
  stream.on('error', () => undefined); // Each write's callback gets the error too.
  const write = (bytes: Uint8Array): Promise<void> =>
    new Promise((resolve, reject) => {
      stream.write(bytes, (error) => (error ? reject(error) : resolve()));
    });
  return sinkOf(write, close);
}

function sinkOf(write: Sink['write'], close?: () => void): Sink {
  return { write, commit: () => close?.(), abandon: () => void close?.() };
}
