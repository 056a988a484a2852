import { addAbortSignal } from 'node:stream';
import { openInputStream } from '../../formats/open-stream.js';
import { isSystemError, reasonOf, usageError } from '../../support/errors.js';
import { formatSize } from '../../support/sizes.js';
import type { GlobalFlags } from '../command.js';
import { namedDevices } from '../run/devices.js';

export const nameOfInput = (path: string): string => (path === '-' ? 'stdin' : path);

export function refuseSharedStdin(path: string | undefined, flags: GlobalFlags): void {
  if (path === '-' && namedDevices(flags).some((name) => /^stream:-$/i.test(name)))
    throw usageError('stdin cannot give both the lines and the random bytes', 'Name a file.');
}

/** Reads a whole file, or stdin for `-`. A file of over `most` bytes is refused unread. */
export async function readWhole(path: string, most: number, signal: AbortSignal): Promise<Buffer> {
  const name = nameOfInput(path);
  const tooLarge = usageError(`${name} is larger than the limit of ${formatSize(most)}`);
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    const { stream, size = 0 } = openInputStream(path, name);
    if (size > most) stream.destroy(tooLarge);
    for await (const chunk of addAbortSignal(signal, stream) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      length += chunk.length;
      if (length > most) throw tooLarge;
    }
  } catch (error) {
    throw isSystemError(error) ? usageError(`cannot read ${name}: ${reasonOf(error)}`) : error;
  }
  return Buffer.concat(chunks);
}
