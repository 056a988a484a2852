import { lstatSync } from 'node:fs';
import { dirname } from 'node:path';

const OTHERS_MAY_WRITE = 0o022;
const STICKY = 0o1000;

/**
 * Describes how another Unix user could change or replace the absolute `path`. Returns undefined
 * if only this user and root can. Linux shows an ACL's grants in the group's bits.
 */
export function exposureOf(path: string): string | undefined {
  for (let place = path; ; place = dirname(place)) {
    const stats = lstatSync(place);
    if (stats.isSymbolicLink()) return `${place} is a link`;
    if (stats.uid !== 0 && stats.uid !== process.geteuid?.())
      return `${place} belongs to another user`;
    // In a sticky folder such as /tmp, others may add entries but cannot replace ours.
    const keepsOurEntry = place !== path && (stats.mode & STICKY) !== 0;
    if ((stats.mode & OTHERS_MAY_WRITE) !== 0 && !keepsOurEntry)
      return `other users may write to ${place}`;
    if (place === dirname(place)) return undefined;
  }
}
