import { closeSync, constants, existsSync, fchmodSync, fstatSync, fsyncSync } from 'node:fs';
import { ftruncateSync, lstatSync, openSync, renameSync, rmSync, unlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { describeDoubt, sizeWithoutWeakEnd } from './doubt.js';
import { loadFileLock, OWNER_ONLY, type OpenLocked } from './file-lock.js';
import { testKeptBytes } from './kept-bytes.js';
import { merge, type Provenance } from './provenance.js';
import { removeRecord, writeRecord } from './record.js';
import { checkReplaceable, describeReplacement } from './replaceable.js';
import { checkMix, findKept, partialPath, warnOfMix, type Resume } from './resumable.js';
import type { OpenContext, Sink } from './sink.js';
import { syncingWriter } from './syncing-writer.js';

const { O_CREAT, O_EXCL, O_NOFOLLOW, O_RDONLY, O_RDWR, O_WRONLY } = constants;

/**
 * Writes `FILE.partial`, which takes the place of `FILE` only when it is whole and synced. An endless
 * download that is resumed appends to `FILE` itself, which is whole at any length.
 */
export async function openPartialFile(
  file: string,
  context: OpenContext,
  resume?: Resume,
): Promise<Sink> {
  const { notify } = context;
  const openLocked = await loadFileLock({ required: resume !== undefined, inUse });
  const kept = resume && findKept(file, resume); // Again: the wait for a device may have been long.
  const path = kept?.path ?? partialPath(file);
  const isInPlace = path === file;
  const fd = kept ? openLocked(path, O_RDWR | O_NOFOLLOW) : create(path, openLocked, notify);
  const { ino } = fstatSync(fd, { bigint: true });
  const stats = fstatSync(fd);
  const isStillOurs = (): boolean =>
    lstatSync(path, { bigint: true, throwIfNoEntry: false })?.ino === ino;
  const doubtful = kept?.provenance?.doubtful ?? [];
  const size = sizeWithoutWeakEnd(stats.size, doubtful);
  const writer = syncingWriter(fd, kept && size);
  let isOpen = true;
  const close = (): void => {
    if (isOpen) closeSync(fd);
    isOpen = false;
  };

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
      // Bytes of unknown make stay so, unless the new ones give more reason for doubt.
      const isPlain = !provenance.emulated && !provenance.untested && !provenance.raw;
      if (hasOldBytes && recorded === undefined && isPlain) return removeRecord(file);
      recorded = merge(recorded ?? provenance, provenance);
      writeRecord(file, recorded, isInPlace);
    },
    doubt(stretch) {
      const made = recorded ?? context.provenance;
      if (made === undefined) return;
      recorded = { ...made, doubtful: [...(made.doubtful ?? []), stretch] };
      writeRecord(file, recorded, isInPlace);
    },
    write: writer.write,
    async commit() {
      await writer.sync();
      if (!isStillOurs()) throw new Error(`another program removed or replaced ${path}`);
      // Elsewhere the lock is kept through the rename; Windows cannot rename a locked file.
      if (process.platform === 'win32') close();
      if (!isInPlace) replace(file, path);
      const mayGoOn = resume !== undefined && resume.totalBytes === undefined;
      if (mayGoOn && recorded) writeRecord(file, recorded, true);
      else removeRecord(file);
      close();
      syncFolder(dirname(file));
    },
    abandon() {
      const ours = isStillOurs();
      const isScrap = ours && !isInPlace && lstatSync(path).size === 0;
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
      notify({ kind: 'warning', message: `${describeDoubt(stretch, path)}. ${fate}` });
    }
    if (size < stats.size) ftruncateSync(fd, size);
    if (provenance) sink.describe!(provenance);
    else removeRecord(file);
    if (isInPlace) return sink;
    if (kept && process.platform !== 'win32') fchmodSync(fd, OWNER_ONLY);
    if (kept && resume.totalBytes === undefined && existsSync(file))
      notify({ kind: 'warning', message: `continuing ${path}, which will replace ${file}` });
    const message = describeReplacement(file, stats);
    if (message !== undefined) notify({ kind: 'warning', message });
    return sink;
  } catch (error) {
    sink.abandon();
    throw error;
  }
}

function replace(file: string, partial: string): void {
  try {
    renameSync(partial, file);
  } catch (error) {
    checkReplaceable(file); // It names the cause better.
    throw error;
  }
}

function create(partial: string, openLocked: OpenLocked, notify: Notify): number {
  const earlier = lstatSync(partial, { throwIfNoEntry: false });
  if (earlier !== undefined) {
    if (earlier.isFile()) closeSync(openLocked(partial, O_RDONLY));
    unlinkSync(partial);
    const message = `replacing ${partial}, left by an earlier download; --resume would have continued it`;
    notify({ kind: 'warning', message });
  }
  // Created anew, so that it has our mode and cannot be a link that someone planted.
  return openLocked(partial, O_WRONLY | O_CREAT | O_EXCL);
}

function syncFolder(folder: string): void {
  let fd: number | undefined;
  try {
    fd = openSync(folder, 'r');
    fsyncSync(fd);
  } catch {
    // Windows and some file systems cannot sync a folder. The file itself is synced.
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

function inUse(path: string): GetrndError {
  return new GetrndError(
    'output',
    `another download is writing ${path}`,
    'Wait for it, or choose another file.',
  );
}
