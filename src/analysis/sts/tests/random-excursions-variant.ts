import { normalTails, type StsTest } from '../test.js';
import { cyclesOf, FEWEST_CYCLES, placesUpTo, REACH, walkOf } from '../walk.js';

const PLACES = placesUpTo(REACH);

/** §2.15 */
export const randomExcursionsVariant: StsTest = {
  name: 'RandomExcursionsVariant',
  rows: PLACES.length,
  fewestBits: 2 * FEWEST_CYCLES,
  meaning: 'a running sum that favours some values near 0',
  run(stream) {
    const walk = stream.once(walkOf);
    const cycles = cyclesOf(walk);
    if (cycles < FEWEST_CYCLES) return undefined;
    const visits = new Int32Array(2 * REACH + 1);
    for (const place of walk.near) visits[REACH + place]!++;
    const spread = (place: number): number => Math.sqrt(cycles * (4 * Math.abs(place) - 2));
    return PLACES.map((place) => normalTails((visits[REACH + place]! - cycles) / spread(place)));
  },
};
