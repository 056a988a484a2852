import { randomBytes } from 'node:crypto';
import { drawSequence, type Range } from '../entropy/sequence.js';
import { isRandomnessFailure } from '../entropy/health/failures.js';
import type { Connection, Pool } from '../core/index.js';
import { capabilityOf, sourceOf, type ReplySource } from '../connect/reply-source.js';
import { GetrndError } from '../support/errors.js';
import { wipe } from '../support/wipe.js';

// Commands to the device itself, for a pool of one.

/** Returns the pool's one connection, and under `wait` waits for it. A failed device can still be asked. */
export async function soleConnection(pool: Pool): Promise<Connection> {
  if (pool.slots.length > 1) throw new GetrndError('usage', 'that takes one device, not several');
  await pool.whenOpen().catch(() => undefined);
  return pool.connections[0]!;
}

export function condemn(pool: Pool, connection: Connection, failure: GetrndError): void {
  connection.end(failure);
  pool.stop(failure);
}

/** Runs a command on the device. If that shows it to have failed, its bytes stop too. */
export async function control<T>(
  pool: Pool,
  connection: Connection,
  job: (source: ReplySource) => Promise<T>,
): Promise<T> {
  connection.record.countReply();
  try {
    return await job(sourceOf(connection));
  } catch (error) {
    if (isRandomnessFailure(error)) condemn(pool, connection, error);
    throw error;
  }
}

export async function shuffleOnDevice(pool: Pool, range: Range): Promise<number[]> {
  const { min, max, count } = range;
  capabilityOf(sourceOf(await soleConnection(pool)), 'permutation');
  // A permutation cannot be health-tested, so a checked byte from the same connection vouches for it.
  const checked = await pool.readers.read(1, { conditioner: 'none' });
  wipe(checked.bytes);
  const connection = checked.connections[0]!;
  const numbers = await control(pool, connection, (source) =>
    capabilityOf(source, 'permutation')(max - min + 1),
  );
  // Two shuffles in a row give a uniform order if either does.
  const places =
    pool.settings.mixSystem === false
      ? Array.from({ length: count }, (_, place) => place)
      : await drawSequence({ min: 0, max: max - min, count }, (length) =>
          Promise.resolve(randomBytes(length)),
        );
  if (!checked.mayRelease('gathering')) throw connection.record.failure!;
  return places.map((place) => min + (numbers[place]! - 1));
}
