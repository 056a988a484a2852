import { accessSync, constants, fstatSync, lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { statSync, type BigIntStats, type Stats } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { isatty } from 'node:tty';
import { GetrndError, usageError } from '../support/errors.js';
import { unlessSystemError } from '../support/system-files.js';
import type { FormatName } from './formats.js';
import { openFifo, openNode, openStdout } from './in-place.js';
import { openPartialFile } from './partial-file.js';
import { checkReplaceable } from './replaceable.js';
import { settleReplacement, type Replacement } from './replacement.js';
import { findKept, partialPath, type Resume } from './resumable.js';
import { outputError, type OpenContext, type Sink } from './sink.js';
import { windowsDeviceAt } from './windows-names.js';

const STDOUT_NAMES = ['-', '/dev/stdout', '/dev/fd/1', '/proc/self/fd/1'];
/** A folder such as /dev/fd, whose entries stand for open files and must never be replaced. */
const DESCRIPTOR_FOLDER = /^\/(dev|proc\/\d+(\/task\/\d+)?)\/fd$/;

/** An output that has been checked but not yet opened. */
export interface Target {
  name: string;
  format: FormatName;
  isStdout: boolean;
  /** Whether another program reads the bytes, and may be writing to the terminal too. */
  isPipe: boolean;
  open(context: OpenContext): Sink | Promise<Sink>;
}

type OutputRules = Replacement & { resume?: Resume | undefined };

/** Checks an output without changing it, so that a bad one is refused before a device is opened. */
export async function planOutput(
  path: string | undefined,
  format: FormatName,
  rules: OutputRules,
): Promise<Target> {
  const { resume } = rules;
  if (resume && format !== 'bin') {
    throw usageError(`--resume works only with --format bin, not ${format}`);
  }
  const refuseTerminal = (): void => {
    if (format !== 'bin') return;
    const hint = 'Use -o FILE, a pipe, or --format hex.';
    throw usageError('binary output is not written to a terminal', hint);
  };
  if (path === undefined || descriptorNamed(path) === 1) {
    if (resume) throw needsFile('stdout');
    if (isatty(1)) refuseTerminal();
    return {
      name: 'stdout',
      format,
      isStdout: true,
      isPipe: isPipe(() => fstatSync(1)),
      open: openStdout,
    };
  }
  if (path === '') throw usageError('the name of the output file is empty');
  try {
    const open = await openerFor(path, refuseTerminal, rules);
    return {
      name: path,
      format,
      isStdout: false,
      isPipe: isPipe(() => statSync(path)),
      open,
    };
  } catch (error) {
    rules.signal.throwIfAborted();
    throw outputError(path, error);
  }
}

/** Returns whether writes to `fd` land in the output at `path`, which defaults to stdout. */
export function leadsToOutput(fd: number, path: string | undefined): boolean {
  const options = { bigint: true } as const;
  const ours = unlessSystemError(() => fstatSync(fd, options));
  // A terminal or the null device stores nothing, so a message cannot spoil it.
  if (ours === undefined || ours.isCharacterDevice() || ours.ino === 0n) return false;
  // Use fstat for a descriptor: on macOS, /dev/fd is a file system of its own.
  const output = path === undefined ? 1 : descriptorNamed(path);
  const places: (() => BigIntStats)[] =
    path === undefined || output !== undefined
      ? [() => fstatSync(output!, options)]
      : [() => statSync(path, options), () => statSync(partialPath(followLinks(path)), options)];
  return places
    .map((stat) => unlessSystemError(stat))
    .some((stats) => stats?.ino === ours.ino && stats.dev === ours.dev);
}

function isPipe(stat: () => Stats): boolean {
  const stats = unlessSystemError(stat);
  return stats !== undefined && (stats.isFIFO() || stats.isSocket());
}

/** Returns the descriptor of this process that `path` leads to, if any. */
function descriptorNamed(path: string): number | undefined {
  if (STDOUT_NAMES.includes(path)) return 1;
  if (unlessSystemError(() => statSync(path)) === undefined) return undefined;
  const end = unlessSystemError(() => followLinks(path)) ?? '';
  const isOurs = ['/dev/fd', `/proc/${process.pid}/fd`].includes(dirname(end));
  return isOurs ? Number(basename(end)) : undefined;
}

async function openerFor(
  path: string,
  refuseTerminal: () => void,
  rules: OutputRules,
): Promise<Target['open']> {
  const { resume } = rules;
  const device = process.platform === 'win32' ? windowsDeviceAt(path) : undefined;
  if (device !== undefined) {
    if (resume) throw needsFile(path);
    if (device === 'console') refuseTerminal();
    return () => openNode(`\\\\.\\${device === 'null' ? 'NUL' : 'CONOUT$'}`, refuseTerminal);
  }
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || path.endsWith('/') || path.endsWith(sep)) {
    throw new Error('it is a folder');
  }
  const file = followLinks(path);
  const isOpenFile = isDescriptor(file);
  // A rename would replace even a write-protected file.
  if (existing !== undefined || isOpenFile) accessSync(path, constants.W_OK);
  if (existing?.isFile() === false || isOpenFile) {
    if (resume) throw needsFile(path);
    if (existing?.isFIFO()) return ({ signal }) => openFifo(path, signal);
    return () => openNode(path, refuseTerminal, isOpenFile);
  }
  const kept = resume && findKept(file, resume);
  if (!kept?.isFinished) checkReplaceable(file);
  const replaces = await settleReplacement(file, kept, rules);
  return (context) => openPartialFile(file, context, { resume, replaces });
}

function needsFile(name: string): GetrndError {
  return usageError(`--resume needs -o with a regular file, not ${name}`);
}

function isDescriptor(path: string): boolean {
  return DESCRIPTOR_FOLDER.test(unlessSystemError(() => realpathSync.native(dirname(path))) ?? '');
}

/** Follows symbolic links. Unlike realpath, it allows a missing target and stops at /dev/fd/N. */
function followLinks(path: string, linksLeft = 64): string {
  if (isDescriptor(path)) return join(realpathSync.native(dirname(path)), basename(path));
  if (linksLeft === 0 || !lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  const link = readlinkSync(path);
  // Not `join`, which would fold a `..` that the system resolves through a linked folder.
  const next = isAbsolute(link) ? link : `${dirname(path)}${sep}${link}`;
  return followLinks(join(realpathSync.native(dirname(next)), basename(next)), linksLeft - 1);
}
