import { closeSync, constants, createReadStream, fstatSync, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { devNull } from 'node:os';
import type { Readable } from 'node:stream';
import { isatty, ReadStream } from 'node:tty';
import { GetrndError, usageError } from '../support/errors.js';
import { endWithLastWriter } from '../support/fifo-end.js';

const isWindows = process.platform === 'win32';

/** Says whether stdin is redirected: not a terminal or the null device. Windows cannot tell those two apart. */
export function isPipedIn(): boolean {
  const stats = fstatSync(0);
  if (!stats.isCharacterDevice()) return true;
  return !isWindows && !isatty(0) && stats.rdev !== statSync(devNull).rdev;
}

/** Opens a file, or stdin for `-`. Only a regular file has a size. */
export function openInputStream(path: string, name: string): { stream: Readable; size?: number } {
  if (isWindows && /^(\\\\\.\\)?com\d+:?$/i.test(path)) throw serialPortError(name, path);
  const stats = path === '-' ? fstatSync(0) : statSync(path);
  if (stats.isDirectory()) throw usageError(`${name} is a folder, not a file`);
  const size = stats.isFile() ? stats.size : undefined;
  if (path === '-') {
    if (isSerialPort(0)) throw serialPortError(name, 'PORT');
    if (!isWindows && stats.isFIFO()) endWithLastWriter(process.stdin, 0, { hasHadWriter: true });
    return { stream: process.stdin, size };
  }
  // A FIFO or a terminal is polled: a blocking read would wait in a thread that no signal can free.
  if (!isWindows && (stats.isFIFO() || stats.isCharacterDevice())) {
    const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
    if (stats.isFIFO())
      return { stream: endWithLastWriter(new Socket({ fd, readable: true, writable: false }), fd) };
    const isPort = path !== '/dev/tty' && isSerialPort(fd);
    if (isatty(fd) && !isPort) return { stream: new ReadStream(fd) };
    closeSync(fd);
    if (isPort) throw serialPortError(name, path);
  }
  return { stream: createReadStream(path, { highWaterMark: 1 << 18 }), size };
}

/** Takes any terminal for a serial port, except the user's own, where they may be pasting samples. */
function isSerialPort(fd: number): boolean {
  const isOurs = (output: number): boolean => fstatSync(output).rdev === fstatSync(fd).rdev;
  return !isWindows && isatty(fd) && ![1, 2].some(isOurs);
}

function serialPortError(name: string, port: string): GetrndError {
  return usageError(
    `${name} is a serial port, which changes bytes when it is read as a file`,
    `For a TectroLabs generator, use -d ${port}. For another device, set the port raw with stty, and pipe it in through cat.`,
  );
}
