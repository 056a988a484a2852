import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, fstatSync } from 'node:fs';
import { printable } from '../support/printable.js';
import { wipe } from '../support/wipe.js';
import { Inbox } from './inbox.js';
import { closedError, lostError } from '../support/link-errors.js';
import type { Transport } from './transport.js';

/** The device number of /dev/hwrng: major 10, minor 183. */
export const HWRNG_NUMBER = (10 << 8) | 183;
/** A read blocks until it is full. A long one would make a slow generator (14 B/s on a Pi) look silent. */
const READ_SIZE = { hwrng: 64, other: 512 };
/** After this long without a read, `dd` is stopped and the device left to other programs. */
const IDLE_MS = 1000;

/**
 * Reads a device that cannot be polled, such as /dev/hwrng, and owns `fd`. A read that blocked in
 * one of our threads would hold up the exit, so `dd`, which can be killed, does the reading.
 */
export function openBlocking(name: string, fd: number): Transport {
  const readSize = fstatSync(fd).rdev === HWRNG_NUMBER ? READ_SIZE.hwrng : READ_SIZE.other;
  const inbox = new Inbox();
  let reader: ChildProcess | undefined;
  let idle: NodeJS.Timeout | undefined;
  let isOpen = true;

  const stop = (): void => {
    reader?.kill('SIGKILL');
    for (const stream of [reader?.stdout, reader?.stderr]) stream?.destroy();
    reader?.unref();
    reader = undefined;
  };
  const start = (): ChildProcess => {
    const child = spawn('dd', [`bs=${readSize}`], {
      stdio: [fd, 'pipe', 'pipe'],
      env: { PATH: `/usr/bin:/bin:${process.env.PATH}`, LC_ALL: 'C' },
      detached: true, // So that Ctrl-C reaches only us, and does not look like an unplug.
    });
    let complaint = '';
    const end = (cause: unknown): void => {
      if (child === reader) inbox.fail(lostError(name, cause));
    };
    child.stderr?.on('data', (text) => {
      complaint += String(text);
    });
    child.stdout?.on('data', (chunk: Buffer) => {
      if (child === reader) inbox.put(chunk);
      wipe(chunk);
      const room = inbox.room();
      if (room) child.stdout!.pause();
      void room?.then(() => child.stdout!.resume());
    });
    const reason = (): string =>
      printable(/^dd: .*: (.+)$/m.exec(complaint)?.[1] ?? 'it has ended');
    return child.on('error', end).on('close', () => end(reason()));
  };
  return {
    kind: 'character-device',
    name,
    ended: inbox.ended,
    async read(wanted, timeoutMs) {
      clearTimeout(idle);
      inbox.throwIfFailed();
      reader ??= start();
      const bytes = await inbox.take(wanted, timeoutMs);
      idle = setTimeout(stop, IDLE_MS).unref();
      return bytes;
    },
    write: () => inbox.throwIfFailed(),
    discard() {
      stop();
      inbox.clear();
    },
    close() {
      inbox.fail(closedError(name));
      stop();
      if (isOpen) closeSync(fd);
      isOpen = false;
      return Promise.resolve();
    },
  };
}
