import { ageClockMs } from '../support/age-clock.js';
import type { Connection } from './connection.js';

/** A remote server's device may fail without our knowing, so its bytes are kept no longer than this. */
const REMOTE_SHELF_LIFE_MS = 10_000;

/** Where some checked bytes came from, and when the oldest of them was fetched. */
export interface Origin {
  connection: Connection;
  fetchedAtMs: number;
}

/**
 * Where checked bytes wait.
 * - `buffered`: no reader has them yet. They are in the pool's buffer, or in the FIFO of `serve`.
 * - `gathering`: they are part of a read, or of a draw of numbers, that is not yet complete.
 * - `unread`: they are in the buffer of a library stream, whose consumer has yet to read them.
 */
export type Stage = 'buffered' | 'gathering' | 'unread';

/**
 * Says whether bytes that have passed the gate may still go out. Every way out asks it: `Readers`
 * does so through `dropRevoked` and `clearIfRevoked`, just before it takes from the buffer.
 */
export function mayRelease({ connection, fetchedAtMs }: Origin, stage: Stage): boolean {
  const { record, endedBy, source } = connection;
  if (record.failure !== undefined) return false;
  if (endedBy !== undefined) {
    if (stage === 'buffered') return false;
    // A remote server does not tell us whether its device failed or was unplugged.
    if (source.isRemote) return false;
  }
  // A local device's checked bytes stay good after an unplug or a close.
  if (!source.isRemote) return true;
  // A long read from a slow server could never finish if its first bytes expired.
  return stage === 'gathering' || ageClockMs() - fetchedAtMs <= REMOTE_SHELF_LIFE_MS;
}
