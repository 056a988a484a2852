import { constants, openSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { errnoOf, usageError } from '../support/errors.js';
import { loadLibc } from '../support/native.js';
import type { Wire } from './emulator.js';

const F_GETFL = 3;
const F_SETFL = 4;
const FIONREAD = process.platform === 'linux' ? 0x541b : 0x4004667f;
/** Linux reports baud rates as these codes. Other systems report the rates themselves. */
const RATES: Record<number, number> = { 3: 110, 7: 300, 9: 1200, 14: 19_200, 15: 38_400 };

/** The device's end of a pseudo-terminal. Its writes never block, so that `baud` is always polled. */
type TerminalLine = Pick<Wire, 'write' | 'hasRoom'> & { baud: () => number };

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
    /** Returns the baud rate that the host has set. */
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

/** Returns a function that counts the unread bytes at the slave of the pseudo-terminal master `fd`. */
export async function unreadBehind(fd: number): Promise<() => number> {
  const refusal = usageError(
    'the fault "overrun" needs stdout to be the master of a pseudo-terminal',
    'Or use it in process: -d emulator:tl200,pace,fault=overrun',
  );
  if (process.platform === 'win32') throw refusal;
  const { libc } = await loadLibc();
  const path = libc.func('const char *ptsname(int)')(fd) as string | null;
  if (path === null) throw refusal;
  const farEnd = openSync(path, constants.O_RDONLY | constants.O_NOCTTY | constants.O_NONBLOCK);
  const ioctl = libc.func('int ioctl(int, unsigned long, ...)');
  const count = new Int32Array(1);
  return () => (ioctl(farEnd, FIONREAD, 'void *', count) === 0 ? count[0]! : 0);
}
