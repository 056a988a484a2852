import { spawnSync } from 'node:child_process';
import { closeSync, constants, fchmodSync, fstatSync, lstatSync, openSync } from 'node:fs';
import { readSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { loadFileLock, OWNER_ONLY } from '../output/file-lock.js';
import { mayRelease, TURN_BYTES, type Connection, type Origin } from '../core/index.js';
import { hasCode, reasonOf } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { unlessSystemError } from '../support/system-files.js';
import { wipe } from '../support/wipe.js';
import { IN_USE, listenError, send, withMode, type OpenOutlet } from './outlet.js';
import type { Supply } from './supply.js';

const { O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR } = constants;
/** Nobody else may write, since readers would take what they wrote for random bytes. */
const OTHERS_WRITE = 0o022;
const MOST_PIPE_BYTES = 1 << 20;
const RETRY_MS = 1000;

/** Keeps a FIFO full. We hold its reading end open too, so that readers may come and go. */
export async function openFifoOutlet(
  path: string,
  mode: number,
  supply: Supply,
  notify: Notify,
): Promise<OpenOutlet> {
  const openLocked = await loadFileLock({ required: false, inUse: () => IN_USE });
  let created = false;
  let holder: number | undefined;
  let writing = new AbortController();
  let retry: NodeJS.Timeout | undefined;
  /** Where the bytes in the pipe came from. */
  const origins = new Map<Connection, Origin>();

  /** Drains the pipe. Returns true if it has no writer: a further read then gives 0, not EAGAIN. */
  const empty = (): boolean => {
    const scrap = Buffer.alloc(MOST_PIPE_BYTES);
    wipe(scrap.subarray(0, unlessSystemError(() => readSync(holder!, scrap)) ?? 0));
    origins.clear();
    return unlessSystemError(() => readSync(holder!, scrap)) === 0;
  };
  const release = (): void => {
    writing.abort();
    if (holder === undefined) return;
    empty();
    closeSync(holder);
    holder = undefined;
  };
  const write = async (fd: number, signal: AbortSignal): Promise<never> => {
    const pipe = new Socket({ fd, readable: false, writable: true, signal });
    pipe.on('error', () => undefined);
    while (!pipe.destroyed) {
      const delivery = await supply.take('fifo', TURN_BYTES, { signal });
      for (const origin of delivery.origins) origins.set(origin.connection, origin);
      await send(pipe, delivery.bytes);
    }
    throw pipe.errored ?? new Error('it was closed');
  };
  /** Replaces the writing end, which is the only way to cancel a write that is under way. */
  const writeAnew = (): void => {
    // The new end is opened first, so that no reader sees the pipe without a writer.
    const fd = openSync(path, O_RDWR | O_NONBLOCK | O_NOFOLLOW);
    if (fstatSync(fd).ino !== fstatSync(holder!).ino) {
      closeSync(fd);
      throw new Error('it has been replaced');
    }
    writing.abort();
    empty();
    writing = new AbortController();
    const { signal } = writing;
    write(fd, signal).catch((error: unknown) => signal.aborted || recover(error));
  };
  const open = (): void => {
    let isNew = false;
    try {
      isNew = makeFifo(path);
      created ||= isNew;
      holder = openLocked(path, O_RDONLY | O_NONBLOCK | O_NOFOLLOW);
      unlessSystemError(() => fchmodSync(holder!, mode & ~OTHERS_WRITE));
      if (fstatSync(holder).mode & OTHERS_WRITE)
        throw new Error('others may write to it, and its mode cannot be changed');
      // A change of mode does not lock out a program that already has the FIFO open.
      if (!empty()) throw new Error('another program has it open for writing');
      writeAnew();
      clearInterval(retry);
    } catch (error) {
      // If another server has locked our new FIFO meanwhile, it is that server's to remove.
      if (isNew && error !== IN_USE) rmSync(path, { force: true });
      release();
      throw listenError(path, error);
    }
  };
  const tryToOpen = (): void => {
    try {
      open();
    } catch (error) {
      if (!hasCode(error, 'output')) throw error;
    }
  };
  const recover = (error: unknown): void => {
    release();
    const message = `${listenError(path, error).message}; trying to make the FIFO again every second`;
    notify({ kind: 'warning', message });
    retry = setInterval(tryToOpen, RETRY_MS);
  };
  /** A pipe does not show which byte came from which device, so one lost device empties all of it. */
  const revoke = (): void => {
    try {
      if ([...origins.values()].some((origin) => !mayRelease(origin, 'buffered'))) writeAnew();
    } catch (error) {
      recover(error);
    }
  };

  open();
  supply.pool.watchers.add(revoke);
  return {
    address: `a FIFO at ${path}`,
    close() {
      supply.pool.watchers.delete(revoke);
      clearInterval(retry);
      // With no `holder`, our FIFO is gone, and any file at that path is somebody else's.
      if (created && holder !== undefined) rmSync(path, { force: true });
      release();
    },
  };
}

/** Returns whether the FIFO had to be made. */
function makeFifo(path: string): boolean {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing === undefined) {
    // The umask sets the mode, because `mkfifo -m` fails where /proc is not mounted.
    const { error, status, stderr } = withMode(OWNER_ONLY, () => spawnSync('mkfifo', ['--', path]));
    if (error) throw new Error(`the program mkfifo cannot be run: ${reasonOf(error)}`);
    if (status !== 0) throw new Error(String(stderr).trim().split(': ').at(-1));
    return true;
  }
  if (!existing.isFIFO()) throw new Error('it exists, and is not a FIFO');
  if (existing.uid !== process.getuid!()) throw new Error('it belongs to another user');
  return false;
}
