import { constants, openSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { unlessErrno } from '../support/system-files.js';
import { terminalInput, withBackpressure } from './polled-input.js';
import type { StartSerialIo } from './serial-io.js';

/** What Linux's terminals give at once. After a read that fills its buffer, libuv reads on with no new poll. */
const READ_BUFFER = 4095;
const WATCH_MS = 500;

/**
 * Unix. The binding's own read retries a zero-byte read for ever after an unplug, and makes a
 * thread-pool trip a chunk, so a second descriptor is read instead.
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
