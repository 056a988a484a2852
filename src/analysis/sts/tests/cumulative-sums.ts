import { clamp, normalTails, type StsTest } from '../test.js';
import { walkOf } from '../walk.js';

/** §2.13, forwards and backwards. */
export const cumulativeSums: StsTest = {
  name: 'CumulativeSums',
  rows: 2,
  fewestBits: 100,
  meaning: 'a bias, or a drift in part of the stream',
  run(stream) {
    const { end, highest, lowest } = stream.once(walkOf);
    const furthest = [Math.max(highest, -lowest), Math.max(highest - end, end - lowest)];
    return furthest.map((distance) => chanceOfGoing(distance, stream.length));
  },
};

function chanceOfGoing(distance: number, steps: number): number {
  const z = distance / Math.sqrt(steps);
  const above = (x: number): number => (x < 0 ? 1 - normalTails(x) / 2 : normalTails(x) / 2);
  const between = (k: number): number =>
    Math.abs(k) * z > 40 + z ? 0 : above((Math.abs(k) - 1) * z) - above((Math.abs(k) + 1) * z);
  // These limits follow the reference, including its integer division.
  const ratio = Math.trunc(steps / distance);
  const last = Math.trunc((ratio - 1) / 4);
  // Start from 1 minus the k = 0 term, computed directly, so that a tiny result keeps its digits.
  let chance = normalTails(z);
  for (let k = -last; k <= last; k++) if (k !== 0) chance -= between(4 * k);
  for (let k = Math.trunc((-ratio - 3) / 4); k <= last; k++) chance += between(4 * k + 2);
  return clamp(chance, 0, 1);
}
