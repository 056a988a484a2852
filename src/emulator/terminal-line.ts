import { constants, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { errnoOf } from '../support/errors.js';
import { loadLibc } from '../support/native.js';

const F_GETFL = 3;
const F_SETFL = 4;
/** Linux reports baud rates as these codes. Other systems report the rates themselves. */
const RATES: Record<number, number> = { 3: 110, 7: 300, 9: 1200, 14: 19_200, 15: 38_400 };

/** The device's end of a pseudo-terminal. */
interface TerminalLine {
  /** Returns the baud rate that the host has set. */
  baud: () => number;
  /** Writes without blocking, so that the baud rate is polled even while the host reads nothing. */
  write: (bytes: Buffer) => void;
  hasRoom: () => boolean;
}

/** Returns undefined if `fd` is not a terminal, or koffi is missing. */
export async function terminalLine(
  fd: number,
  onError: () => void,
): Promise<TerminalLine | undefined> {
  if (!isatty(fd) || process.platform === 'win32') return undefined;
  const libc = (await loadLibc().catch(() => undefined))?.libc;
  if (libc === undefined) return undefined;
  const fcntl = libc.func('int fcntl(int, int, ...)');
  fcntl(fd, F_SETFL, 'int', (fcntl(fd, F_GETFL, 'int', 0) as number) | constants.O_NONBLOCK);
  const tcgetattr = libc.func('int tcgetattr(int, void *)');
  const cfgetospeed = libc.func('unsigned int cfgetospeed(void *)');
  const termios = Buffer.alloc(256);
  let unsent: Buffer = Buffer.alloc(0);
  const flush = (): boolean => {
    try {
      while (unsent.length > 0) unsent = unsent.subarray(writeSync(fd, unsent));
    } catch (error) {
      if (errnoOf(error) !== 'EAGAIN') onError();
    }
    return unsent.length === 0;
  };
  return {
    baud() {
      tcgetattr(fd, termios);
      const code = cfgetospeed(termios) as number;
      return RATES[code] ?? code;
    },
    write(bytes) {
      unsent = Buffer.concat([unsent, bytes]);
      flush();
    },
    hasRoom: flush,
  };
}
