import { constants, fstatSync, openSync, statSync, type Stats } from 'node:fs';
import { isatty } from 'node:tty';
import { GetrndError, errnoOf, reasonOf, usageError } from '../support/errors.js';
import { closeAfter, unlessSystemError } from '../support/system-files.js';
import { openBlocking } from './blocking-input.js';
import { openPipe } from './pipe-input.js';
import { openSerialPort } from './serial-port.js';
import { FinalLoss } from '../support/link-errors.js';
import type { Transport } from './transport.js';
import { comPortName } from './windows-ports.js';

export const STDIN = '-';
const DEFAULT_BAUD = 115_200;
const NO_GENERATORS = ['/dev/random', '/dev/urandom', '/dev/zero', '/dev/full', '/dev/null'];

let isStdinTaken = false;

/** Opens whatever gives a plain stream of bytes: stdin, a FIFO, a serial port or a character device. */
export async function openStream(path: string, baud = DEFAULT_BAUD): Promise<Transport> {
  if (path === STDIN) return openStdin();
  if (comPortName(path)) return openSerialPort(path, baud);
  // Without O_NONBLOCK, a FIFO would wait for its writer and a serial port for a carrier.
  const fd = open(path, constants.O_NONBLOCK);
  const stats = fstatSync(fd);
  if (stats.isFIFO()) return openPipe(path, fd);
  const isPort = closeAfter(fd, isatty);
  checkStream(path, stats);
  return isPort ? openSerialPort(path, baud) : openBlocking(path, open(path));
}

/** Throws for a file that cannot be a hardware generator, such as stored data or /dev/urandom. */
export function checkStream(name: string, stats: Stats): void {
  // On Windows, `isFIFO` is false even of a pipe.
  if ((stats.mode & constants.S_IFMT) === constants.S_IFIFO || stats.isSocket()) return;
  if (!stats.isCharacterDevice()) {
    const why = stats.isDirectory() ? 'a folder' : 'stored data, whose bytes could go out twice';
    const hint = 'A stream is a device, a FIFO or a pipe. To judge a file, use "getrnd test".';
    throw usageError(`${name} is ${why}`, hint);
  }
  const same = NO_GENERATORS.find(
    (path) => unlessSystemError(() => statSync(path).rdev) === stats.rdev,
  );
  if (same === undefined) return;
  const what = same.endsWith('random') ? "the kernel's software randomness" : 'no generator';
  const message = `${name} is ${name === same ? '' : `${same}, which is `}${what}`;
  throw usageError(message, 'getrnd draws only from hardware generators.');
}

function openStdin(): Transport {
  if (isStdinTaken) throw new FinalLoss('link-lost', 'stdin can be opened only once');
  if (isatty(0)) {
    const hint = "Pipe a generator's output in, or name its port as stream:PORT.";
    throw usageError('stdin is a terminal', hint);
  }
  const stats = fstatSync(0);
  checkStream('stdin', stats);
  // A device needs a path, so that we can recognise the kernel's generator, and reopen it.
  if (stats.isCharacterDevice())
    throw usageError('stdin is a device, not a pipe', 'Name it as stream:PATH.');
  isStdinTaken = true;
  return openPipe('stdin', 0, { isFinal: true });
}

function open(path: string, flags = 0): number {
  try {
    return openSync(path, constants.O_RDONLY | constants.O_NOCTTY | flags);
  } catch (cause) {
    if (['EACCES', 'EPERM'].includes(errnoOf(cause) ?? '')) {
      const hint = '"getrnd doctor" with the same -d shows how to get access.';
      throw new GetrndError('no-permission', `${path}: permission denied`, hint, { cause });
    }
    const problem =
      errnoOf(cause) === 'ENOENT' ? 'does not exist' : `cannot be opened: ${reasonOf(cause)}`;
    throw new GetrndError('no-device', `${path} ${problem}`, undefined, { cause });
  }
}
