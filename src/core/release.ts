import { ageClockMs } from '../support/age-clock.js';
import type { Connection } from './connection.js';

/** A server's device may fail without our knowing, so its bytes are kept no longer than this. */
const REMOTE_SHELF_LIFE_MS = 10_000;

/** Where some checked bytes came from, and when the oldest of them was fetched. */
export interface Origin {
  connection: Connection;
  fetchedAtMs: number;
}

/**
 * Where checked bytes wait.
 * - `buffered`: no reader has them yet. They are in the pool's buffer, or in a server's FIFO.
 * - `gathering`: they are part of a read or a sequence that is not yet complete.
 * - `unread`: they are in the buffer of a library stream, whose consumer has yet to read them.
 */
export type Stage = 'buffered' | 'gathering' | 'unread';

/** Says whether bytes that have passed the gate may still go out. Every way out asks it. */
export function mayRelease({ connection, fetchedAtMs }: Origin, stage: Stage): boolean {
  const { record, endedBy, source } = connection;
  if (record.failure !== undefined) return false;
  // An unplug casts no doubt on checked bytes, so a reader keeps the ones that it was given.
  if (!source.isRemote) return endedBy === undefined || stage !== 'buffered';
  // A server does not tell us whether its device failed or was unplugged.
  if (endedBy !== undefined) return false;
  // A long read from a slow server could never finish if its first bytes expired.
  return stage === 'gathering' || ageClockMs() - fetchedAtMs <= REMOTE_SHELF_LIFE_MS;
}
