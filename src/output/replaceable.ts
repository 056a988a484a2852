import { accessSync, closeSync, constants, realpathSync, renameSync, rmdirSync } from 'node:fs';
import { linkSync, statSync, unlinkSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { errnoOf } from '../support/errors.js';
import { readText } from '../support/system-files.js';
import { isOwnFile } from './disk.js';
import { openUnshared } from './file-lock.js';
import { existsError, mayReplace, type Replaces } from './replacement.js';

const STICKY = 0o1000;
/** The errors of a rename while a virus scanner, an indexer or a file server holds either file. */
const HELD = ['EBUSY', 'EPERM', 'EACCES'];
const RETRY = { everyMs: 100, times: 100 };

/** Renames `partial` to `file`. It calls `unlock` only where a locked file cannot be renamed. */
async function replace(file: string, partial: string, unlock: () => void): Promise<void> {
  if (process.platform === 'win32') unlock();
  for (let tries = 1; ; tries++) {
    try {
      return renameSync(partial, file);
    } catch (error) {
      const cause = obstacleTo(file) ?? error; // The check explains it better than errno.
      const mayPass = cause === error ? HELD : ['EBUSY'];
      if (!mayPass.includes(errnoOf(cause) ?? '') || tries === RETRY.times) throw cause;
    }
    unlock();
    await delay(RETRY.everyMs);
  }
}

/** Renames `partial` to `file`, unless a file that may not be replaced has appeared there meanwhile. */
export async function putInPlace(
  file: string,
  partial: string,
  unlock: () => void,
  replaces: Replaces,
): Promise<void> {
  if (replaces === 'any') return replace(file, partial, unlock);
  if (process.platform === 'win32') unlock();
  try {
    linkSync(partial, file); // Unlike a rename, this never replaces a file.
  } catch {
    if (!mayReplace(file, replaces)) throw existsError(file, replaces);
    return replace(file, partial, unlock); // The file is empty, or this disk has no links, as on FAT.
  }
  unlinkSync(partial);
}

function obstacleTo(file: string): unknown {
  try {
    return checkReplaceable(file);
  } catch (error) {
    return error;
  }
}

/** Throws now for what would otherwise fail only at the rename, after the whole download. */
export function checkReplaceable(file: string): void {
  const folder = dirname(file);
  accessSync(folder, constants.W_OK);
  const stats = statSync(file, { throwIfNoEntry: false });
  if (stats === undefined) return;
  if (process.platform === 'win32') {
    const inUse = (): Error =>
      Object.assign(new Error('another program has it open'), { code: 'EBUSY' });
    return closeSync(openUnshared(file, constants.O_RDONLY, inUse));
  }
  const { mode, uid } = statSync(folder);
  if (mode & STICKY && ![0, uid].includes(process.geteuid!()) && !isOwnFile(file, stats))
    throw new Error("it is another user's, in a folder where only its owner may replace it");
  if (process.platform !== 'linux') return;
  if (isMountPoint(file))
    throw new Error('it is mounted on its own, so it cannot be replaced; mount its folder');
  try {
    rmdirSync(file); // On a file, this fails with ENOTDIR, or with EPERM if it cannot be removed.
  } catch (error) {
    if (errnoOf(error) === 'EPERM')
      throw new Error('the system does not let it be replaced', { cause: error });
  }
}

function isMountPoint(file: string): boolean {
  const escaped = realpathSync(file).replace(
    /[ \t\n\\]/g,
    (character) => `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`,
  );
  const mounts = readText('/proc/self/mountinfo')?.split('\n') ?? [];
  return mounts.some((line) => line.split(' ')[4] === escaped);
}

/** Returns a warning if replacing `file` changes its mode, owner, group or hard links. */
export function describeReplacement(file: string, replacement: Stats): string | undefined {
  const old = statSync(file, { throwIfNoEntry: false });
  if (old === undefined || process.platform === 'win32') return undefined;
  const was = (old.mode & 0o7777).toString(8);
  const mode = (replacement.mode & 0o7777).toString(8);
  const changes = [
    ...(mode === was ? [] : [`mode ${mode}, not ${was}`]),
    ...(old.uid === replacement.uid ? [] : [`owner ${replacement.uid}, not ${old.uid}`]),
    ...(old.gid === replacement.gid ? [] : [`group ${replacement.gid}, not ${old.gid}`]),
    ...(old.nlink === 1 ? [] : ['none of its other hard links']),
  ];
  return changes.length === 0 ? undefined : `the new ${file} will have ${changes.join('; ')}`;
}
