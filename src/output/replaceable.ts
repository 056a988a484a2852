import { accessSync, closeSync, constants, realpathSync, rmdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '../support/errors.js';
import { readText } from '../support/system-files.js';
import { openUnshared, OWNER_ONLY } from './file-lock.js';

const STICKY = 0o1000;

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
  if (mode & STICKY && ![0, uid, stats.uid].includes(process.geteuid!()))
    throw new Error("it is another user's, in a folder where only its owner may replace it");
  if (process.platform !== 'linux') return;
  if (isMountPoint(file))
    throw new Error('it is mounted on its own, so it cannot be replaced; mount its folder');
  try {
    rmdirSync(file); // Never removes a file, but Linux first checks whether it may be removed.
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

/** What `file` loses when `replacement` takes its place, if anything. */
export function describeReplacement(
  file: string,
  replacement: { uid: number; gid: number },
): string | undefined {
  const old = statSync(file, { throwIfNoEntry: false });
  if (old === undefined || process.platform === 'win32') return undefined;
  const mode = old.mode & 0o7777;
  const changes = [
    ...(mode === OWNER_ONLY ? [] : [`mode 600, not ${mode.toString(8)}`]),
    ...(old.uid === replacement.uid ? [] : [`owner ${replacement.uid}, not ${old.uid}`]),
    ...(old.gid === replacement.gid ? [] : [`group ${replacement.gid}, not ${old.gid}`]),
    ...(old.nlink === 1 ? [] : ['none of its other hard links']),
  ];
  return changes.length === 0 ? undefined : `the new ${file} will have ${changes.join('; ')}`;
}
