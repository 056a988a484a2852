import type { Connection } from '../devices/connection.js';
import { checkPermutationSize, TlDriver } from '../devices/tl.js';
import type { Range } from '../entropy/sequence.js';
import type { CheckedSource } from '../pipeline/checked-source.js';
import { isRandomnessFailure, rememberIfFailed } from '../pipeline/history.js';
import type { DevicePool } from '../pipeline/pool.js';
import { GetrndError } from '../support/errors.js';

// Commands to the device itself, for a pool of one.

/** A device that is waited for is waited for here too. One that has failed can still be asked. */
export async function soleSource(pool: DevicePool): Promise<CheckedSource> {
  if (pool.members.length > 1) throw new GetrndError('usage', 'that takes one device, not several');
  await pool.whenOpen().catch(() => undefined);
  return pool.sources[0]!;
}

export function condemn(pool: DevicePool, error: GetrndError): void {
  rememberIfFailed(pool.sources[0]!.source.info, error);
  pool.fail(error);
}

/** A verdict of the device, from whatever command, stops its bytes too. */
export async function control<T>(
  pool: DevicePool,
  job: (connection: Connection) => T | Promise<T>,
): Promise<T> {
  const { source } = await soleSource(pool);
  return source.control(job).catch((error: unknown) => {
    if (isRandomnessFailure(error)) condemn(pool, error);
    throw error;
  });
}

/** `lack` finishes the sentence that refuses any other model. */
export function asTl<T>(
  pool: DevicePool,
  lack: string,
  job: (driver: TlDriver) => T | Promise<T>,
): Promise<T> {
  return control(pool, ({ driver, identity }) => {
    if (driver instanceof TlDriver) return job(driver);
    throw new GetrndError('unsupported', `the ${identity.model} ${lack}`);
  });
}

export async function shuffleOnDevice(pool: DevicePool, range: Range): Promise<number[]> {
  const { min, max, count } = range;
  const size = max - min + 1;
  const lack = 'cannot shuffle on the device: only a TL can';
  await asTl(pool, lack, () => checkPermutationSize(size));
  await pool.queueThrough('none').read(1); // A permutation cannot be health-tested, but its source can.
  const numbers = await asTl(pool, lack, (driver) => driver.permutation(size));
  return Array.from(numbers.subarray(0, count), (number) => min + (number - 1));
}
