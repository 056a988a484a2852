import { titleOf } from '../../../entropy/device-info.js';
import { slice } from '../../../formats/head.js';
import { captureSamples } from '../../../sources/capture.js';
import { usageError } from '../../../support/errors.js';
import type { Context } from '../../context.js';
import type { SubjectFlags } from '../../flags/subject.js';
import { deviceOptions, needingNoClaim, slowSourceOf, withDevice } from '../devices.js';
import { DeviceTrial } from './device-trial.js';
import type { Need, SubjectJob } from './subject.js';
import { timed } from './timed.js';

/** The default sample of a device. */
const USUAL_BYTES = 1_000_000;

export function withDeviceSubject<T>(
  flags: SubjectFlags,
  { wants, fromDevice }: Need,
  context: Context,
  job: SubjectJob<T>,
): Promise<T> {
  const { bytes, source, condition = 'auto', minEntropy } = flags;
  if (flags.column !== undefined) throw usageError('--column is for a file or stdin, not a device');
  const options = { ...deviceOptions(flags, context), source, condition };
  const opened = wants === 'samples' ? needingNoClaim(options) : options;
  return withDevice(opened, async ({ info, settings }, replies, pool) => {
    const size = bytes ?? fromDevice?.(replies) ?? USUAL_BYTES;
    const isTimed = bytes === undefined && !fromDevice && info.family === 'stream';
    const connection = pool.connections[0]!;
    const trial = wants === 'bytes' ? new DeviceTrial(connection, context) : undefined;
    const chunks = slice(trial?.chunks() ?? captureSamples(connection, context.signal), 0, size);
    return job({
      name: `${titleOf(info)} on ${info.port}`,
      size: isTimed || size === Infinity ? undefined : size,
      chunks: isTimed ? timed(chunks, replies) : chunks,
      trial,
      slowSource: slowSourceOf(pool),
      device: { info, source: replies, settings, hasClaim: opened.minEntropy === minEntropy },
    });
  });
}
