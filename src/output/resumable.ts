import { lstatSync } from 'node:fs';
import { GetrndError, messageOf, usageError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { nameBeside } from './beside.js';
import { isOwnFile } from './disk.js';
import { sizeWithoutWeakEnd } from './doubt.js';
import { KINDS, type Provenance } from './provenance.js';
import { readRecord, type Recorded } from './record.js';

export interface Resume {
  /** The size of the whole file, where one was asked for. */
  totalBytes: number | undefined;
}

/** The existing file that a resumed download continues. */
export interface Kept {
  path: string;
  /** Whether it is the output itself, and not its partial file. */
  isFinished: boolean;
  provenance: Recorded | undefined;
}

export function partialPath(file: string): string {
  return nameBeside(file, '.partial');
}

export function cannotResume(
  path: string,
  reason: string,
  hint = 'It is unchanged. Choose another file, or start again with --force in place of --resume.',
): GetrndError {
  return usageError(`cannot resume ${path}: ${reason}`, hint);
}

/** Finds the file to resume, if any. With -n only a partial file counts: a finished one's bytes may have been used. */
export function findKept(file: string, { totalBytes }: Resume): Kept | undefined {
  for (const path of [partialPath(file), ...(totalBytes === undefined ? [file] : [])]) {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats === undefined) continue;
    if (!stats.isFile()) throw cannotResume(path, 'it is not a regular file');
    if (!isOwnFile(path, stats)) throw cannotResume(path, 'it belongs to another user');
    const { size } = stats;
    if (size > (totalBytes ?? Infinity))
      throw cannotResume(path, `it holds ${size} bytes, more than the ${totalBytes} asked for`);
    const isFinished = path === file;
    let provenance;
    try {
      provenance = size > 0 ? readRecord(file, isFinished) : undefined;
    } catch (error) {
      throw cannotResume(path, messageOf(error));
    }
    if (provenance?.captured)
      throw cannotResume(path, 'it is a capture, whose samples are untested');
    const kept = { path, isFinished, provenance };
    if (totalBytes !== undefined || isFinished) return kept;
    // With no -n, Ctrl-C finishes the download, and a small partial file would then replace a larger finished one.
    const finishedSize = lstatSync(file, { throwIfNoEntry: false })?.size ?? 0;
    if (sizeWithoutWeakEnd(size, provenance?.doubtful) >= finishedSize) return kept;
    const hint =
      'Both are unchanged. Delete the one that you do not want to go on with, or give -n.';
    throw cannotResume(path, `it is smaller than ${file}, which it would replace`, hint);
  }
  return undefined;
}

/** Throws if bytes with the provenance `next` must not be appended to the kept ones. */
export function checkMix({ path, provenance: kept }: Kept, next: Provenance): void {
  if (kept === undefined) return;
  const kind = KINDS.find((name) => kept[name] !== next[name]);
  if (kind !== undefined) {
    const reason = kept[kind]
      ? `its bytes are ${kind}, and the new ones would not be`
      : `its bytes are not ${kind}, and the new ones would be`;
    throw cannotResume(path, reason);
  }
  if (kept.raw && kept.sources.join() !== next.sources.join())
    throw cannotResume(path, `it holds raw bytes of another source, ${kept.sources.join(', ')}`);
}

export function warnOfMix({ path, provenance }: Kept, next: Provenance, notify: Notify): void {
  const recipe = ({ conditioners, minEntropy }: Provenance): string =>
    `conditioner ${conditioners.toSorted().join('+')} at H = ${minEntropy}`;
  if (provenance === undefined) {
    const message = `${path} has no record of what made it. Its bytes are tested, but no test can tell a device's from an emulator's, or from hashed ones that were never tested`;
    notify({ kind: 'warning', message });
  } else if (recipe(provenance) !== recipe(next)) {
    const message = `${path} was made with ${recipe(provenance)}, and goes on with ${recipe(next)}`;
    notify({ kind: 'warning', message });
  }
}
