import { goodnessOfFit, normalTails, type StsTest } from '../test.js';
import { cyclesOf, FEWEST_CYCLES, REACH, walkOf } from '../walk.js';

const PLACES = placesUpTo(4);
const VARIANT_PLACES = placesUpTo(REACH);
const MOST_VISITS = 5;

/** Returns the integers from −`most` to `most`, without 0. */
function placesUpTo(most: number): number[] {
  return Array.from({ length: 2 * most }, (_, at) => (at < most ? at - most : at - most + 1));
}

/** Returns the chances that a cycle visits `place` 0, 1, … 4, and 5 or more times. */
function chancesAt(place: number): number[] {
  const leaves = 1 / (2 * Math.abs(place));
  const atLeast = (visits: number): number => leaves * (1 - leaves) ** (visits - 1);
  return [1 - leaves, ...[1, 2, 3, 4].map((n) => atLeast(n) * leaves), atLeast(MOST_VISITS)];
}

/** §2.14 */
export const randomExcursions: StsTest = {
  name: 'RandomExcursions',
  rows: PLACES.length,
  fewestBits: 2 * FEWEST_CYCLES,
  meaning: 'a running sum that lingers near 0 in a pattern, as where bits are balanced by design',
  run(stream) {
    const walk = stream.once(walkOf);
    if (cyclesOf(walk) < FEWEST_CYCLES) return undefined;
    const visits = new Int32Array(2 * REACH + 1);
    const counts = PLACES.map(() => new Int32Array(MOST_VISITS + 1));
    const endCycle = (): void => {
      for (let at = 0; at < PLACES.length; at++)
        counts[at]![Math.min(MOST_VISITS, visits[REACH + PLACES[at]!]!)]!++;
      visits.fill(0);
    };
    for (const place of walk.near) {
      if (place === 0) endCycle();
      else visits[REACH + place]!++;
    }
    if (walk.end !== 0) endCycle();
    return PLACES.map((place, at) => goodnessOfFit(counts[at]!, chancesAt(place)));
  },
};

/** §2.15 */
export const randomExcursionsVariant: StsTest = {
  name: 'RandomExcursionsVariant',
  rows: VARIANT_PLACES.length,
  fewestBits: 2 * FEWEST_CYCLES,
  meaning: 'a running sum that favours some values near 0',
  run(stream) {
    const walk = stream.once(walkOf);
    const cycles = cyclesOf(walk);
    if (cycles < FEWEST_CYCLES) return undefined;
    const visits = new Int32Array(2 * REACH + 1);
    for (const place of walk.near) visits[REACH + place]!++;
    const spread = (place: number): number => Math.sqrt(cycles * (4 * Math.abs(place) - 2));
    return VARIANT_PLACES.map((place) =>
      normalTails((visits[REACH + place]! - cycles) / spread(place)),
    );
  },
};
