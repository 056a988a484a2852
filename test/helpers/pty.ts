import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import koffi from 'koffi';

const libc = koffi.load(process.platform === 'darwin' ? 'libSystem.B.dylib' : 'libc.so.6');
const grantpt = libc.func('int grantpt(int)');
const unlockpt = libc.func('int unlockpt(int)');
const ptsname = libc.func('const char *ptsname(int)');
const tcgetattr = libc.func('int tcgetattr(int, void *)');
const tcsetattr = libc.func('int tcsetattr(int, int, void *)');
const cfmakeraw = libc.func('void cfmakeraw(void *)');
export const flock = libc.func('int flock(int, int)');

/** The two ends of a real pseudo-terminal. */
export function openPtyPair({ raw = true, flags = 0 } = {}) {
  const master = openSync('/dev/ptmx', constants.O_RDWR | constants.O_NOCTTY | flags);
  if (grantpt(master) !== 0 || unlockpt(master) !== 0) throw new Error('no pseudo-terminal');
  const path: string = ptsname(master);
  // Held open, or the master would see a hang-up between two commands.
  const slave = openSync(path, constants.O_RDWR | constants.O_NOCTTY);
  if (raw) {
    const termios = Buffer.alloc(256);
    tcgetattr(slave, termios);
    cfmakeraw(termios);
    tcsetattr(slave, 0, termios);
  }
  return { master, slave, path };
}

/** A pseudo-terminal whose far end the test plays. */
export function openPty(onData: (bytes: Buffer) => void, { raw = true } = {}) {
  const { master, slave, path } = openPtyPair({ raw, flags: constants.O_NONBLOCK });
  const input = new ReadStream(master).on('data', onData).on('error', () => undefined);

  let open = true;
  let queue = Buffer.alloc(0);
  // Not through the stream, which would block this process while nobody reads.
  const flush = () => {
    try {
      while (open && queue.length > 0) queue = queue.subarray(writeSync(master, queue));
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
      setTimeout(flush, 1);
    }
  };
  return {
    path,
    slave,
    write(bytes: Uint8Array | string) {
      const idle = queue.length === 0;
      queue = Buffer.concat([queue, Buffer.from(bytes)]);
      if (idle) flush();
    },
    close() {
      if (!open) return;
      open = false;
      input.destroy();
      closeSync(slave);
    },
  };
}
