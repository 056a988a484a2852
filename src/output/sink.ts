import { writeSync } from 'node:fs';
import { errnoOf, GetrndError, reasonOf } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { tooLargeHint } from './disk.js';
import type { Stretch } from './doubt.js';
import type { Provenance } from './provenance.js';

export interface OpenContext {
  notify: Notify;
  signal: AbortSignal;
  /** Where the bytes come from. Set only for binary random output, since nothing else can be resumed. */
  provenance?: Provenance;
  /** The output's minimum size. */
  totalBytes?: number | undefined;
  /** Whether to keep the partial file after a failure. */
  keepsPart?: boolean;
  /** Reports the progress of testing a resumed file's bytes. */
  onTested?: (bytes: number, total: number) => void;
}

/** An open output. It throws the operating system's errors, which `outputError` rewords. */
export interface Sink {
  /** How many bytes a resumed file already holds. */
  readonly resumedBytes?: number;
  /** Records a device that joins. Throws if its bytes must not be mixed with those written. */
  describe?(provenance: Provenance): void;
  /** Records that some written bytes may be weak. */
  doubt?(stretch: Stretch): void;
  /** Throws if new bytes repeat those of a resumed file. */
  check?(bytes: Uint8Array): void;
  /** Resolves when the system has taken the bytes, so a slow reader slows the caller. */
  write(bytes: Uint8Array): void | Promise<void>;
  /** Closes a complete output. */
  commit(): void | Promise<void>;
  /** Closes an incomplete output. Returns the file that keeps what was written, if any. */
  abandon(): string | undefined;
}

/** Writes all the bytes. On a full disk, one write comes up short and only the next one fails. */
export function writeFully(fd: number, bytes: Uint8Array, position?: number): void {
  for (let written = 0; written < bytes.length;) {
    const at = position === undefined ? null : position + written;
    written += writeSync(fd, bytes, written, bytes.length - written, at);
  }
}

export function isClosedPipe(error: unknown): boolean {
  // Windows says EOF; a socket that is closed with unread data says ECONNRESET.
  return ['EPIPE', 'EOF', 'ECONNRESET'].includes(errnoOf(error) ?? '');
}

const HINTS: Record<string, string> = {
  ENOENT: 'Create its folder first.',
  ENOSPC: 'Free some space, or write to another disk.',
  EDQUOT: 'Free some of your quota, or write to another disk.',
  EBUSY: 'Close it there, or choose another file.',
  EACCES: 'Choose a place that you may write to.',
};

export function outputError(name: string, cause: unknown): GetrndError {
  if (cause instanceof GetrndError) return cause;
  const code = errnoOf(cause) ?? '';
  const hint =
    code === 'EFBIG' ? tooLargeHint() : (HINTS[code] ?? 'Choose another output with -o.');
  return new GetrndError('output', `cannot write ${name}: ${reasonOf(cause)}`, hint, { cause });
}
