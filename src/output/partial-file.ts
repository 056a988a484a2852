import { closeSync, constants, existsSync, fchmodSync, fstatSync } from 'node:fs';
import { ftruncateSync, lstatSync, rmSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { GetrndError, reasonOf } from '../support/errors.js';
import { unlessSystemError } from '../support/system-files.js';
import { checkFits, describeExposure, syncFolder } from './disk.js';
import { describeDoubt, sizeWithoutWeakEnd } from './doubt.js';
import { isOpenAt, loadFileLock, OWNER_ONLY, type OpenLocked } from './file-lock.js';
import { testKeptBytes } from './kept-bytes.js';
import { merge, type Provenance } from './provenance.js';
import { describesFile, headOf, removeRecord, writeRecord } from './record.js';
import { describeReplacement, putInPlace } from './replaceable.js';
import { existsError, inUseError, mayReplace, type Replaces } from './replacement.js';
import { checkMix, findKept, partialPath, warnOfMix, type Resume } from './resumable.js';
import type { OpenContext, Sink } from './sink.js';
import { syncingWriter } from './syncing-writer.js';

const { O_CREAT, O_EXCL, O_NOFOLLOW, O_RDONLY, O_RDWR } = constants;

export interface FileRules {
  resume?: Resume | undefined;
  replaces: Replaces;
}

/**
 * Writes `FILE.partial`, which takes the place of `FILE` only when it is whole and synced. An endless
 * download that is resumed appends to `FILE` itself, which is whole at any length.
 *
 * The file is read and written through one descriptor: Windows and SMB refuse a second one while it is
 * locked, and closing a second one can drop a lock on NFS.
 */
export async function openPartialFile(
  file: string,
  context: OpenContext,
  { resume, replaces }: FileRules,
): Promise<Sink> {
  const { notify } = context;
  const warn = (message?: string): void => {
    if (message) notify({ kind: 'warning', message });
  };
  let hasLocks = true;
  const onNoLocks = (): void => {
    hasLocks = false;
  };
  checkFits(file, context.totalBytes ?? 0);
  const openLocked = await loadFileLock({
    required: resume !== undefined,
    inUse: inUseError,
    onNoLocks,
  });
  const kept = resume && findKept(file, resume); // It may have changed since `planOutput`.
  const path = kept?.path ?? partialPath(file);
  const isInPlace = path === file;
  const fd = kept
    ? openLocked(path, O_RDWR | O_NOFOLLOW)
    : create(path, openLocked, replaces, warn);
  if (kept?.provenance && !describesFile(kept.provenance, fd)) kept.provenance = undefined;
  const stats = fstatSync(fd);
  const doubtful = kept?.provenance?.doubtful ?? [];
  const size = sizeWithoutWeakEnd(stats.size, doubtful);
  const writer = syncingWriter(fd, kept && size);
  let isOpen = true;
  let isWhole = false;
  const close = (): void => {
    if (isOpen) closeSync(fd);
    isOpen = false;
  };

  const record = (provenance: Provenance): void =>
    writeRecord(file, provenance, isInPlace ? headOf(fd) : undefined);

  const hasOldBytes = kept !== undefined && size > 0;
  const keptDoubts = doubtful.filter(({ from }) => from < size);
  let recorded: Provenance | undefined =
    hasOldBytes && kept.provenance
      ? { ...kept.provenance, doubtful: keptDoubts.length > 0 ? keptDoubts : undefined }
      : undefined;
  const sink: Sink = {
    resumedBytes: size,
    describe(provenance: Provenance) {
      if (hasOldBytes) checkMix(kept, provenance);
      // We know nothing of old bytes that have no record. So write none, unless the new bytes need a warning.
      const isPlain = !provenance.emulated && !provenance.untested && !provenance.raw;
      if (hasOldBytes && recorded === undefined && isPlain) return removeRecord(file);
      recorded = merge(recorded ?? provenance, provenance);
      record(recorded);
    },
    doubt(stretch) {
      const made = recorded ?? context.provenance;
      if (made === undefined) return;
      recorded = { ...made, doubtful: [...(made.doubtful ?? []), stretch] };
      record(recorded);
    },
    write: writer.write,
    async commit() {
      if (!(await writer.sync()))
        warn(`the file system of ${file} cannot sync it; unmount it before you cut the power`);
      if (!isOpenAt(fd, path)) throw new Error(`another program removed or replaced ${path}`);
      const head = resume !== undefined && resume.totalBytes === undefined && headOf(fd);
      isWhole = true;
      try {
        if (!isInPlace) await putInPlace(file, path, close, replaces);
      } catch (error) {
        if (context.keepsPart) throw notRenamed(path, file, error);
        close();
        rmSync(path, { force: true });
        throw error;
      }
      try {
        if (head && recorded) writeRecord(file, recorded, head);
        else removeRecord(file);
      } catch (error) {
        warn(`${file} is whole, but its record was not brought up to date: ${reasonOf(error)}`);
      }
      close();
      syncFolder(dirname(file));
    },
    abandon() {
      // A whole file that could not be renamed is kept, and its error has already named it.
      const ours = !isWhole && isOpen && isOpenAt(fd, path);
      const isScrap = ours && !isInPlace && (!context.keepsPart || fstatSync(fd).size === 0);
      close();
      if (isScrap) {
        rmSync(path, { force: true });
        removeRecord(file);
      }
      return ours && !isScrap ? path : undefined;
    },
  };

  try {
    const { provenance } = context;
    if (hasOldBytes && provenance) {
      checkMix(kept, provenance);
      sink.check = await testKeptBytes({ path, fd, size }, kept.provenance ?? provenance, context);
      warnOfMix(kept, provenance, notify);
    }
    for (const stretch of doubtful) {
      const fate = stretch.from < size ? 'They are kept' : 'They are cut off';
      warn(`${describeDoubt(stretch, path)}. ${fate}`);
    }
    if (size < stats.size) ftruncateSync(fd, size);
    if (provenance) sink.describe!(provenance);
    else removeRecord(file);
    if (!hasLocks)
      warn(
        `the file system of ${file} has no locks, so a second download to it would spoil this one`,
      );
    if (isInPlace) return sink;
    // Where the mount decides the mode, fchmod fails or does nothing.
    if (kept && process.platform !== 'win32') unlessSystemError(() => fchmodSync(fd, OWNER_ONLY));
    warn(describeExposure(file, fstatSync(fd)));
    if (kept && resume.totalBytes === undefined && existsSync(file))
      warn(`continuing ${path}, which will replace ${file}`);
    warn(describeReplacement(file, fstatSync(fd)));
    return sink;
  } catch (error) {
    sink.abandon();
    throw error;
  }
}

function create(
  partial: string,
  openLocked: OpenLocked,
  replaces: Replaces,
  warn: (message: string) => void,
): number {
  const earlier = lstatSync(partial, { throwIfNoEntry: false });
  if (earlier !== undefined) {
    if (earlier.isFile()) closeSync(openLocked(partial, O_RDONLY));
    // It may have appeared since `planOutput`, while a device was awaited.
    if (!mayReplace(partial, replaces)) throw existsError(partial, replaces);
    unlinkSync(partial);
    if (earlier.size > 0) warn(`replacing ${partial}, left by an earlier download`);
  }
  // Created anew, so that it has our mode and cannot be a link that someone planted.
  return openLocked(partial, O_RDWR | O_CREAT | O_EXCL);
}

function notRenamed(partial: string, file: string, cause: unknown): GetrndError {
  const message = `cannot write ${file}: ${reasonOf(cause)}. The bytes are whole, and are in ${partial}`;
  return new GetrndError('output', message, 'Rename or copy that file yourself.', { cause });
}
