import { closeSync, lstatSync, openSync, readSync } from 'node:fs';
import { GetrndError } from '../support/errors.js';

export interface Resume {
  /** The size of the whole file, where one was asked for. */
  totalBytes: number | undefined;
}

/** So many random bytes are never all text or all zero. */
const TELLTALE_BYTES = 32;

/** Throws unless the file is absent, or could be the start of this download. */
export function checkResumable(partial: string, { totalBytes = Infinity }: Resume): void {
  const stats = lstatSync(partial, { throwIfNoEntry: false });
  if (stats === undefined) return;
  const refuse = (reason: string): never => {
    const hint = 'Leave out --resume to start again.';
    throw new GetrndError('usage', `cannot resume ${partial}: ${reason}`, hint);
  };
  if (!stats.isFile()) refuse('it is not a regular file');
  if (stats.uid !== (process.getuid?.() ?? stats.uid)) refuse('it belongs to another user');
  if (stats.size > totalBytes)
    refuse(`it holds ${stats.size} bytes, more than the ${totalBytes} asked for`);
  if (stats.size < TELLTALE_BYTES) return;

  const [head, tail] = [Buffer.alloc(TELLTALE_BYTES), Buffer.alloc(TELLTALE_BYTES)];
  const fd = openSync(partial, 'r');
  try {
    readSync(fd, head, { position: 0 });
    readSync(fd, tail, { position: stats.size - TELLTALE_BYTES });
  } finally {
    closeSync(fd);
  }
  if (/^[\w+/]+$/.test(head.toString('latin1')) && new Set(head).size > 4)
    refuse('it holds hex or base64 text');
  if (tail.every((byte) => byte === 0)) refuse('it ends in zeros, as a power cut can leave a file');
}
