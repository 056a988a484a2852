import type { Hash } from 'node:crypto';
import { isPipedIn } from '../../../formats/open-stream.js';
import { usageError } from '../../../support/errors.js';
import { requireRoomToRead } from '../../../support/memory.js';
import type { Context } from '../../context.js';
import type { SubjectFlags } from '../../flags/subject.js';
import { refuseDeviceFlags, withFileSubject } from './file-subject.js';
import type { Need, SubjectJob } from './subject.js';

/** Returns the paths to judge, with `-` for stdin. With none, the subject is a device. */
export function pathsOf(files: string[], { device }: SubjectFlags): string[] {
  if (files.length > 0 && device !== undefined)
    throw usageError('give either a file or -d, not both');
  return files.length === 0 && device === undefined && isPipedIn() ? ['-'] : files;
}

export function hashFor({ json, report }: SubjectFlags): Hash | undefined {
  if (!json && report === undefined) return undefined;
  // Loaded only here, since it would add 5 ms to every test.
  return process.getBuiltinModule('node:crypto').createHash('sha256');
}

/** Opens the file at `path`, or else a device, for `job`. */
export async function withSubject<T>(
  path: string | undefined,
  flags: SubjectFlags,
  need: Need,
  context: Context,
  job: SubjectJob<T>,
): Promise<T> {
  requireRoomToRead();
  const hashed: SubjectJob<T> = (subject) => job({ ...subject, hash: hashFor(flags) });
  if (path !== undefined) {
    refuseDeviceFlags(flags);
    return withFileSubject(path, flags, need, context, hashed);
  }
  // Loaded only here, since a file needs none of the code for devices.
  const { withDeviceSubject } = await import('./device-subject.js');
  return withDeviceSubject(flags, need, context, hashed);
}
