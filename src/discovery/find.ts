import { toCandidate, type Candidate } from './candidate.js';
import { readPortListing } from './port-listing.js';
import { readSysfs } from './sysfs.js';

/** Lists possible generators. Known TectroLabs units come first, so others never renumber them. */
export async function findCandidates({ anyFtdi = false } = {}): Promise<Candidate[]> {
  const facts = process.platform === 'linux' ? readSysfs() : await readPortListing();
  const place = ({ address, port }: Candidate): string => address ?? port ?? '';
  return facts
    .flatMap((found) => toCandidate(found, anyFtdi) ?? [])
    .sort(
      (a, b) =>
        Number(!!a.generator) - Number(!!b.generator) ||
        Number(b.identified) - Number(a.identified) ||
        place(a).localeCompare(place(b), 'en', { numeric: true }),
    );
}
