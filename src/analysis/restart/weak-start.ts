import { largestOf, type RestartMatrix } from './matrix.js';
import type { LineCheck } from './sanity-check.js';

/** The last places of a restart, as a share of all, show how the source behaves once it has settled. */
const SETTLED_SHARE = 0.25;

/**
 * Returns how many samples after a restart are weak, or 0 if the weakness is not confined to the start.
 * The start is the stretch whose places are, in sum, furthest above the worst place of the settled
 * source. So it takes in the end of a fading weakness, which no one column would show.
 */
export function weakStartOf(matrix: RestartMatrix, { counts, cutoff }: LineCheck): number {
  // A source can also start stuck, at a value that differs from one restart to the next.
  const guessable = unchangedAtEachPlace(matrix).map((count, at) => Math.max(count, counts[at]!));
  const settled = largestOf(guessable.subarray(-Math.ceil(SETTLED_SHARE * matrix.samplesEach)));
  if (settled > cutoff) return 0;
  let length = 0;
  let excess = 0;
  let mostExcess = 0;
  for (const [place, count] of guessable.entries()) {
    excess += count - settled;
    if (excess <= mostExcess) continue;
    mostExcess = excess;
    length = place + 1;
  }
  return largestOf(guessable.subarray(0, length)) > cutoff ? length : 0;
}

/** Counts, for each place, the restarts in which the sample equals the one before it. */
function unchangedAtEachPlace({ samples, samplesEach }: RestartMatrix): Int32Array {
  const counts = new Int32Array(samplesEach);
  for (let start = 0; start < samples.length; start += samplesEach) {
    for (let place = 1; place < samplesEach; place++)
      if (samples[start + place] === samples[start + place - 1]) counts[place]!++;
  }
  // The first sample has none before it, and is as stuck as the second.
  counts[0] = counts[1]!;
  return counts;
}
