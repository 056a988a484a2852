import { execFileSync } from 'node:child_process';
import { closeSync, constants, fchmodSync, fstatSync, lstatSync, openSync } from 'node:fs';
import { readSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { loadFileLock } from '../output/file-lock.js';
import { TURN } from '../pipeline/read-queue.js';
import { unlessGone } from '../support/system-files.js';
import { listenError, send, type OpenOutlet } from './outlet.js';
import type { Supply } from './supply.js';

const { O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR } = constants;
/** What anyone else wrote, the other readers would take for random bytes. */
const OTHERS_WRITE = 0o022;
const MOST_PIPE_BYTES = 1 << 20;

/** A FIFO that outlives its readers, since we hold its reading end too. */
export async function openFifoOutlet(
  path: string,
  mode: number,
  supply: Supply,
): Promise<OpenOutlet> {
  const inUse = (): Error => new Error('another server is using it');
  const openLocked = await loadFileLock({ required: false, inUse });
  let created: boolean;
  let holder: number | undefined;
  /** Whether it is now empty and has no writer. With one, an empty pipe gives an error. */
  const empty = (): boolean => {
    const scrap = Buffer.alloc(MOST_PIPE_BYTES);
    unlessGone(() => readSync(holder!, scrap));
    return unlessGone(() => readSync(holder!, scrap)) === 0;
  };
  try {
    created = makeFifo(path);
    holder = openLocked(path, O_RDONLY | O_NONBLOCK | O_NOFOLLOW);
    unlessGone(() => fchmodSync(holder!, mode & ~OTHERS_WRITE));
    if (fstatSync(holder).mode & OTHERS_WRITE)
      throw new Error('others may write to it, and its mode cannot be changed');
    // A new mode does not stop a program that opened it before.
    if (!empty()) throw new Error('another program has it open for writing');
  } catch (error) {
    if (holder !== undefined) closeSync(holder);
    throw listenError(path, error);
  }

  let writing = new AbortController();
  const write = async (signal: AbortSignal): Promise<void> => {
    const fd = openSync(path, O_RDWR | O_NONBLOCK | O_NOFOLLOW);
    const pipe = new Socket({ fd, readable: false, writable: true, signal });
    pipe.on('error', () => undefined);
    while (!pipe.destroyed) await send(pipe, await supply.take('fifo', TURN, signal));
  };
  /** The pipe is a buffer like ours, and is emptied with it. */
  const restart = (): void => {
    const last = writing;
    // The new end is opened first, so that no reader sees the pipe without a writer.
    write((writing = new AbortController()).signal).catch(() => undefined);
    last.abort();
    empty();
  };
  restart();
  supply.onDiscard.add(restart);
  return {
    address: `a FIFO at ${path}`,
    close() {
      supply.onDiscard.delete(restart);
      writing.abort();
      closeSync(holder);
      if (created) rmSync(path, { force: true });
    },
  };
}

/** Whether it had to be made. */
function makeFifo(path: string): boolean {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing === undefined) {
    try {
      execFileSync('mkfifo', ['-m', '600', '--', path], { stdio: 'pipe' });
    } catch (error) {
      throw new Error(
        String((error as { stderr?: Buffer }).stderr ?? error)
          .trim()
          .split(': ')
          .at(-1),
        { cause: error },
      );
    }
    return true;
  }
  if (!existing.isFIFO()) throw new Error('it exists, and is not a FIFO');
  if (existing.uid !== process.getuid!()) throw new Error('it belongs to another user');
  return false;
}
