import type { Range } from '../entropy/sequence.js';
import { isRandomnessFailure } from '../entropy/health/failures.js';
import type { Connection, Pool } from '../core/index.js';
import { capabilityOf, sourceOf, type ReplySource } from '../sources/reply-source.js';
import { usageError, type GetrndError } from '../support/errors.js';

// Commands to the device itself, for a pool of one.

/** Returns the pool's one connection, and under `wait` waits for it. A failed device can still be asked. */
export async function soleConnection(pool: Pool): Promise<Connection> {
  if (pool.slots.length > 1) throw usageError('that takes one device, not several');
  await pool.whenOpen().catch(() => undefined);
  return pool.connections[0]!;
}

export function failDevice(pool: Pool, connection: Connection, failure: GetrndError): void {
  connection.end(failure);
  pool.stop(failure);
}

/** Runs a command on the device. If that shows it to have failed, its bytes stop too. */
export async function control<T>(
  pool: Pool,
  connection: Connection,
  job: (source: ReplySource) => Promise<T>,
): Promise<T> {
  connection.record.alarms.countReply();
  try {
    return await job(sourceOf(connection));
  } catch (error) {
    if (isRandomnessFailure(error)) failDevice(pool, connection, error);
    throw error;
  }
}

export async function shuffleOnDevice(pool: Pool, range: Range): Promise<number[]> {
  capabilityOf(sourceOf(await soleConnection(pool)), 'permutation');
  return pool.draws.numbersByDevice(range, (connection, size) =>
    control(pool, connection, (source) => capabilityOf(source, 'permutation')(size)),
  );
}
