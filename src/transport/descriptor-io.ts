import { constants, openSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { unlessErrno } from '../support/system-files.js';
import { terminalInput, withBackpressure } from './polled-input.js';
import type { StartSerialIo } from './serial-io.js';

/** The most that one read of a Linux terminal returns. After a full buffer, libuv reads again without polling. */
const READ_BUFFER = 4095;
const WATCH_MS = 500;

/**
 * Starts serial I/O on Unix, reading a second descriptor. The binding's own read loops for ever
 * after an unplug, and goes through the thread pool for each chunk.
 */
export const startDescriptorIo: StartSerialIo = (port, path, events) => {
  const fd = openSync(path, constants.O_RDONLY | constants.O_NOCTTY | constants.O_NONBLOCK);
  const input = withBackpressure(READ_BUFFER, events, (onread) => terminalInput(fd, onread));
  // A port that is not being read reports no unplug, but stops being a terminal.
  const watch = setInterval(() => {
    if (!isatty(port.fd!)) lost();
  }, WATCH_MS);
  const lost = (cause?: unknown): void => {
    clearInterval(watch);
    events.lost(cause);
  };
  input.on('end', lost).on('error', lost);
  return {
    write(bytes) {
      unlessErrno(['EAGAIN'], () => writeSync(port.fd!, bytes));
    },
    stop() {
      clearInterval(watch);
      input.destroy();
    },
  };
};
