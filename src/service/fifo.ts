import { execFileSync } from 'node:child_process';
import { chmodSync, closeSync, constants, lstatSync, openSync, readSync, rmSync } from 'node:fs';
import { Socket } from 'node:net';
import { loadFileLock } from '../output/file-lock.js';
import { unlessGone } from '../support/system-files.js';
import { TURN } from '../pipeline/read-queue.js';
import type { Supply } from './supply.js';
import { listenError, send, type OpenOutlet } from './outlet.js';

/** A FIFO that outlives its readers, since we hold its reading end too. */
export async function openFifoOutlet(
  path: string,
  mode: number,
  supply: Supply,
): Promise<OpenOutlet> {
  const flags = constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOFOLLOW;
  const openLocked = await loadFileLock({
    required: false,
    inUse: () => new Error('another server is using it'),
  });
  let created: boolean;
  let holder: number;
  try {
    created = makeFifo(path, mode);
    holder = openLocked(path, flags);
    chmodSync(path, mode);
  } catch (error) {
    throw listenError(path, error);
  }

  let writing = new AbortController();
  const write = async (signal: AbortSignal): Promise<void> => {
    const pipe = new Socket({
      fd: openSync(path, flags),
      readable: false,
      writable: true,
      signal,
    }).on('error', () => undefined);
    while (!pipe.destroyed) await send(pipe, await supply.take('fifo', TURN, signal));
  };
  /** The pipe is a buffer like ours, and is emptied with it. */
  const restart = (): void => {
    writing.abort();
    const scrap = Buffer.alloc(65_536);
    while (unlessGone(() => readSync(holder, scrap)));
    write((writing = new AbortController()).signal).catch(() => undefined);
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
function makeFifo(path: string, mode: number): boolean {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing === undefined) {
    try {
      execFileSync('mkfifo', ['-m', mode.toString(8), '--', path], { stdio: 'pipe' });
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
