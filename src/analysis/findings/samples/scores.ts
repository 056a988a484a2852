import { sum } from '../../histogram.js';
import type { Levels } from './shape.js';

// Independent samples are equally likely in any order, whatever their distribution. So they are
// tested by their ranks, scaled so that the bounds for random bits hold for them too.

/** What is tested of each sample: how high it is, or how far from the middle. */
export type Aspect = 'centre' | 'spread';

export interface Scores {
  /** For each byte value. Their mean over the samples is 0. */
  ofValue: Float64Array;
  /** At most 1, and near it unless one value is far commoner than the rest. */
  variance: number;
}

export function scoresOf(counts: Float64Array, levels: Levels, aspect: Aspect): Scores {
  const shares = counts.map((count) => count / sum(counts));
  const heights = centredRanks(shares, levels);
  const ranks = aspect === 'centre' ? heights : centredRanks(shares, heights.map(Math.abs));
  const scale = Math.sqrt(varianceProxy(shares, ranks)) || 1;
  const ofValue = ranks.map((rank) => rank / scale);
  return { ofValue, variance: sum(shares.map((share, value) => share * ofValue[value]! ** 2)) };
}

/** Returns for each value the share of samples with a lower key, less the share with a higher one. */
function centredRanks(shares: Float64Array, keys: Float64Array): Float64Array {
  return keys.map((key) =>
    sum(shares.map((share, other) => share * Math.sign(key - keys[other]!))),
  );
}

/** Returns the variance of the narrowest Gaussian whose moment generating function bounds the ranks'. */
function varianceProxy(shares: Float64Array, ranks: Float64Array): number {
  let proxy = 0;
  for (let size = 0.01; size < 100; size *= 1.1) {
    for (const t of [size, -size]) {
      const generated = sum(shares.map((share, value) => share * Math.exp(t * ranks[value]!)));
      proxy = Math.max(proxy, (2 * Math.log(generated)) / t ** 2);
    }
  }
  return proxy < 1e-9 ? 0 : proxy;
}
