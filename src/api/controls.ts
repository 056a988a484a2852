import type { Range } from '../entropy/sequence.js';
import { isRandomnessFailure } from '../pipeline/history.js';
import type { Opening } from '../pipeline/opening.js';
import type { DevicePool } from '../pipeline/pool.js';
import { capabilityOf, type ReplySource } from '../sources/source.js';
import { GetrndError } from '../support/errors.js';
import { wipe } from '../support/wipe.js';

// Commands to the device itself, for a pool of one.

/** A device that is waited for is waited for here too. One that has failed can still be asked. */
export async function soleOpening(pool: DevicePool): Promise<Opening> {
  if (pool.members.length > 1) throw new GetrndError('usage', 'that takes one device, not several');
  await pool.whenOpen().catch(() => undefined);
  return pool.openings[0]!;
}

export function condemn(pool: DevicePool, opening: Opening, failure: GetrndError): void {
  opening.end(failure);
  pool.fail(failure);
}

/** A verdict of the device, from whatever command, stops its bytes too. */
export async function control<T>(
  pool: DevicePool,
  opening: Opening,
  job: (source: ReplySource) => Promise<T>,
): Promise<T> {
  try {
    return await job(opening.source);
  } catch (error) {
    if (isRandomnessFailure(error)) condemn(pool, opening, error);
    throw error;
  }
}

export async function shuffleOnDevice(pool: DevicePool, range: Range): Promise<number[]> {
  const { min, max, count } = range;
  capabilityOf((await soleOpening(pool)).source, 'permutation');
  // A permutation cannot be health-tested, but the opening that makes it can.
  const { bytes, openings } = await pool.queue.read(1, { conditioner: 'none' });
  wipe(bytes);
  const opening = openings[0]!;
  const numbers = await control(pool, opening, (source) =>
    capabilityOf(source, 'permutation')(max - min + 1),
  );
  if (opening.history.failure) throw opening.history.failure;
  return Array.from(numbers.subarray(0, count), (number) => min + (number - 1));
}
