import { constants, openSync, writeSync } from 'node:fs';
import { errnoOf } from '../support/errors.js';
import { terminalInput } from './polled-input.js';
import type { StartSerialIo } from './serial-io.js';

/** What Linux's terminals give at once. After a read that fills its buffer, libuv reads on with no new poll. */
const READ_BUFFER = 4095;

/**
 * Unix. The binding's own read retries a zero-byte read for ever after an unplug, and makes a
 * thread-pool trip a chunk, so a second descriptor is read instead.
 */
export const startDescriptorIo: StartSerialIo = (port, path, { data, lost }) => {
  const fd = openSync(path, constants.O_RDONLY | constants.O_NOCTTY | constants.O_NONBLOCK);
  const buffer = new Uint8Array(READ_BUFFER);
  const callback = (length: number): void => data(buffer.subarray(0, length));
  const input = terminalInput(fd, { buffer, callback });
  input.on('end', lost).on('error', lost).resume();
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
