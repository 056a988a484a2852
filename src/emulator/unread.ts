import { constants, openSync } from 'node:fs';
import { usageError } from '../support/errors.js';
import { loadLibc } from '../support/native.js';

const FIONREAD = process.platform === 'linux' ? 0x541b : 0x4004667f;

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
