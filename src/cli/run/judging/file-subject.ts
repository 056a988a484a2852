import { openInput } from '../../../analysis/input/read-input.js';
import { slice } from '../../../formats/head.js';
import { usageError } from '../../../support/errors.js';
import type { Context } from '../../context.js';
import type { SubjectFlags } from '../../flags/subject.js';
import { lineOfReading } from '../../views/reading.js';
import type { Need, SubjectJob } from './subject.js';

export function refuseDeviceFlags({ source, condition, minEntropy, skip }: SubjectFlags): void {
  if (source !== 'combined' || (condition ?? 'auto') !== 'auto' || minEntropy !== undefined) {
    const message = '--source, --condition and --min-entropy are for a device, not a file or stdin';
    throw usageError(message, 'Leave them out, or name a device with -d.');
  }
  if (skip !== undefined) throw usageError('--skip is for "-d stream:PATH", not a file or stdin');
}

/** Opens a file, or stdin for `-`, for `job`. Afterwards it says how the file was read, unless `isQuiet`. */
export async function withFileSubject<T>(
  path: string,
  flags: SubjectFlags,
  { wants, isQuiet }: Need & { isQuiet?: boolean },
  { reporter, signal }: Context,
  job: SubjectJob<T>,
): Promise<T> {
  const { bytes, inputFormat: format, bitOrder, column, wordBits } = flags;
  const warn = (message: string): void => reporter.notify({ kind: 'warning', message });
  const options = { format, column, wordBits, bitOrder, wants, most: bytes, warn, signal };
  const input = await openInput(path, options);
  const limit = bytes !== undefined && {
    size: Math.min(bytes, input.size ?? bytes),
    chunks: slice(input.chunks, 0, bytes),
    lastBits: undefined,
  };
  try {
    return await job({ ...input, ...limit });
  } finally {
    input.close();
    if (input.reading && !isQuiet) reporter.say(lineOfReading(input.name, input.reading, wants));
  }
}
