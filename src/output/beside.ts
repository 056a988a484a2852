import { sha256 } from '@noble/hashes/sha2.js';
import { lstatSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { unlessErrno } from '../support/system-files.js';

const LONGEST_NAME = 255;
/** At up to four bytes a character, a shortened name fits the strictest common limit, 143 bytes. */
const KEPT_CHARACTERS = 24;

/** Returns `path + suffix`, or a shortened name with a hash if that would be too long. */
export function nameBeside(path: string, suffix: string): string {
  const name = basename(path);
  const fits = unlessErrno(['ENAMETOOLONG'], () => {
    lstatSync(path + suffix, { throwIfNoEntry: false });
    return name.length + suffix.length <= LONGEST_NAME;
  });
  if (fits) return path + suffix;
  const digest = Buffer.from(sha256(Buffer.from(name))).toString('hex', 0, 8);
  return join(dirname(path), `${[...name].slice(0, KEPT_CHARACTERS).join('')}~${digest}${suffix}`);
}
