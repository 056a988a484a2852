import { writeSync } from 'node:fs';
import { errnoOf, GetrndError, reasonOf } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { TOO_LARGE_HINT } from './disk.js';
import type { Stretch } from './doubt.js';
import type { Provenance } from './provenance.js';

export interface OpenContext {
  notify: Notify;
  signal: AbortSignal;
  /** Of binary random bytes, which alone can be resumed. */
  provenance?: Provenance;
  /** The output will be at least so large. */
  totalBytes?: number | undefined;
  /** What was written before a failure is worth keeping. */
  keepsPart?: boolean;
  /** The progress of testing what a resumed file holds. */
  onTested?: (bytes: number, total: number) => void;
}

/** Where the bytes go. Its errors are the operating system's; `outputError` words them. */
export interface Sink {
  /** What a resumed file already holds. */
  readonly resumedBytes?: number;
  /** Is told when a device joins. It throws if such bytes may not follow what is there. */
  describe?(provenance: Provenance): void;
  /** Is told of written bytes that may be weak. */
  doubt?(stretch: Stretch): void;
  /** Throws for new bytes that repeat what is there. */
  check?(bytes: Uint8Array): void;
  /** Resolves when the bytes are out of our hands, so a slow reader slows the caller. */
  write(bytes: Uint8Array): void | Promise<void>;
  /** The output is whole. */
  commit(): void | Promise<void>;
  /** The output is not whole. Returns the name of the file that keeps what was written. */
  abandon(): string | undefined;
}

/** A write to a filling disk can be short, which is no error until the next one. */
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
  EFBIG: TOO_LARGE_HINT,
  EBUSY: 'Close it there, or choose another file.',
  EACCES: 'Choose a place that you may write to.',
};

export function outputError(name: string, cause: unknown): GetrndError {
  if (cause instanceof GetrndError) return cause;
  const hint = HINTS[errnoOf(cause) ?? ''] ?? 'Choose another output with -o.';
  return new GetrndError('output', `cannot write ${name}: ${reasonOf(cause)}`, hint, { cause });
}
