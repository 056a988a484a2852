import { closeSync, constants, lstatSync } from 'node:fs';
import { GetrndError } from '../support/errors.js';
import { formatSize } from '../support/sizes.js';
import { loadFileLock } from './file-lock.js';
import { partialPath, type Kept } from './resumable.js';

// The one rule for every output: a file that holds something is replaced only with the user's consent.

/** Which files may be replaced: any under --force, none under --no-clobber, and otherwise empty ones. */
export type Replaces = 'any' | 'empty' | 'none';

export interface Replacement {
  replaces: Replaces;
  /** Puts a question to the user. Only a terminal has it. */
  confirm?: ((question: string) => Promise<boolean>) | undefined;
  /** Whether the command could continue a partial file with --resume. */
  isResumable?: boolean;
  signal: AbortSignal;
}

export function mayReplace(path: string, replaces: Replaces): boolean {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (replaces === 'any' || !stats?.isFile()) return true;
  return replaces === 'empty' && stats.size === 0;
}

export function existsError(path: string, replaces: Replaces, isResumable = false): GetrndError {
  const cure = replaces === 'none' ? 'leave out --no-clobber' : 'add --force to replace it';
  const resume = isResumable ? 'Add --resume to continue it. Otherwise choose' : 'Choose';
  return new GetrndError('output', `${path} already exists`, `${resume} another name, or ${cure}.`);
}

export function inUseError(path: string): GetrndError {
  const hint = 'Wait for it, or choose another file.';
  return new GetrndError('output', `another download is writing ${path}`, hint);
}

/** Gets consent for each file that writing `file` would destroy. Returns what may now be replaced. */
export async function settleReplacement(
  file: string,
  kept: Kept | undefined,
  { replaces, confirm, isResumable = false }: Replacement,
): Promise<Replaces> {
  const partial = partialPath(file);
  const isAppending = kept?.isFinished && replaces !== 'none';
  const replaced = isAppending ? [] : kept ? [file] : [partial, file];
  const refused = replaced.filter((path) => !mayReplace(path, replaces));
  if (refused.length > 0) await refuseIfBeingWritten(partial);
  for (const path of refused) {
    const mayResume = path === partial && isResumable;
    const size = formatSize(lstatSync(path).size);
    const other = mayResume ? ', which --resume would continue' : '';
    const isAgreed = await confirm?.(
      `${path} already exists and holds ${size}${other}. Replace it?`,
    );
    if (!isAgreed) throw existsError(path, replaces, mayResume);
  }
  return refused.length > 0 ? 'any' : replaces;
}

async function refuseIfBeingWritten(partial: string): Promise<void> {
  if (!lstatSync(partial, { throwIfNoEntry: false })?.isFile()) return;
  const openLocked = await loadFileLock({ required: false, inUse: inUseError });
  closeSync(openLocked(partial, constants.O_RDONLY));
}
