import { toCandidate, type Candidate } from './candidate.js';
import { readPortListing } from './port-listing.js';
import { readSysfs } from './sysfs.js';

/** In the order that numbers them: identified ones first, so a stranger's adapter shifts none. */
export async function findCandidates(): Promise<Candidate[]> {
  const facts = process.platform === 'linux' ? readSysfs() : await readPortListing();
  const place = ({ address, port }: Candidate): string => address ?? port ?? '';
  return facts
    .flatMap((found) => toCandidate(found) ?? [])
    .sort(
      (a, b) =>
        Number(b.identified) - Number(a.identified) ||
        place(a).localeCompare(place(b), 'en', { numeric: true }),
    );
}
