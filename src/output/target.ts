import { accessSync, constants, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { isatty } from 'node:tty';
import { GetrndError } from '../support/errors.js';
import { loadLibc } from '../support/native.js';
import type { Notify } from '../support/notice.js';
import type { FormatName } from './formats.js';
import { openFifo, openNode, openStdout } from './in-place.js';
import { openPartialFile } from './partial-file.js';
import { checkResumable, type Resume } from './resumable.js';
import { outputError, type Sink } from './sink.js';

const STDOUT_NAMES = ['-', '/dev/stdout', '/dev/fd/1', '/proc/self/fd/1'];

/** An output that has been looked at but not yet touched. */
export interface Target {
  name: string;
  format: FormatName;
  isStdout: boolean;
  /** Loads what `open` will need, for a caller that has time to spare. */
  preload?: () => void;
  open(context: { notify: Notify; signal: AbortSignal }): Sink | Promise<Sink>;
}

/** Refuses what it can before a device is opened, and changes nothing. */
export function planOutput(path: string | undefined, format: FormatName, resume?: Resume): Target {
  if (resume && format !== 'bin') {
    throw new GetrndError('usage', `--resume works only with --format bin, not ${format}`);
  }
  const refuseTerminal = (): void => {
    if (format !== 'bin') return;
    const hint = 'Use -o FILE, a pipe, or --format hex.';
    throw new GetrndError('usage', 'binary output is not written to a terminal', hint);
  };
  if (path === undefined || STDOUT_NAMES.includes(path)) {
    if (resume) throw cannotResume('stdout');
    if (isatty(1)) refuseTerminal();
    return { name: 'stdout', format, isStdout: true, open: openStdout };
  }
  if (path === '') throw new GetrndError('usage', 'the name of the output file is empty');
  try {
    const open = openerFor(path, refuseTerminal, resume);
    const preload = (): void => void loadLibc().catch(() => undefined);
    return { name: path, format, isStdout: false, preload, open };
  } catch (error) {
    throw outputError(path, error);
  }
}

function openerFor(path: string, refuseTerminal: () => void, resume?: Resume): Target['open'] {
  if (process.platform === 'win32' && /^nul$/i.test(path)) {
    return () => openNode('\\\\.\\NUL', refuseTerminal);
  }
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || path.endsWith('/') || path.endsWith(sep)) {
    throw new Error('it is a folder');
  }
  // A rename would replace even a write-protected file.
  if (existing !== undefined) accessSync(path, constants.W_OK);
  if (existing?.isFile() === false || /^\/(dev\/stderr$|dev\/fd\/|proc\/self\/fd\/)/.test(path)) {
    if (resume) throw cannotResume(path);
    if (existing?.isFIFO()) return ({ signal }) => openFifo(path, signal);
    return () => openNode(path, refuseTerminal);
  }
  const file = followLinks(path);
  accessSync(dirname(file), constants.W_OK);
  if (resume) checkResumable(`${file}.partial`, resume);
  return ({ notify }) => openPartialFile(file, notify, resume);
}

function cannotResume(name: string): GetrndError {
  return new GetrndError('usage', `--resume needs -o with a regular file, not ${name}`);
}

/** Unlike realpath, also to a file that is yet to be made. A loop has already failed `stat`. */
function followLinks(path: string): string {
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  const link = readlinkSync(path);
  // Not `join`, which would fold a `..` that the system resolves through a linked folder.
  const next = isAbsolute(link) ? link : `${dirname(path)}${sep}${link}`;
  return followLinks(join(realpathSync.native(dirname(next)), basename(next)));
}
