import { bitsOf, upperBound, type Estimate, type Samples } from './estimator.js';
import { sharedByWindows } from './sorted-windows.js';
import { sharedBySuffixes } from './suffix-array.js';

/** Tuples this common go to the t-tuple estimate; longer, rarer ones to the other. */
const COMMON = 35;

/** SP 800-90B §6.3.5 and §6.3.6: the t-tuple and the longest repeated substring estimates. */
export function tuples(samples: Samples): [Estimate, Estimate] {
  const n = samples.values.length;
  const { mostCommon, pairs } = countTuples(samples);
  let [common, rare] = [0, 0];
  for (let length = 1; length < mostCommon.length; length++) {
    const places = n - length + 1;
    if (mostCommon[length]! >= COMMON)
      common = Math.max(common, (mostCommon[length]! / places) ** (1 / length));
    else rare = Math.max(rare, (pairs[length]! / ((places * (places - 1)) / 2)) ** (1 / length));
  }
  const estimate = (p: number): Estimate => (p > 0 ? bitsOf(upperBound(p, n)) : null);
  return [estimate(common), estimate(rare)];
}

/** For each length that repeats: the count of its most common tuple, and the pairs of equal tuples. */
function countTuples({ values, symbols }: Samples): {
  mostCommon: Int32Array;
  pairs: Float64Array;
} {
  const shared = (symbols === 2 && sharedByWindows(values)) || sharedBySuffixes(values, symbols);
  let longest = 0;
  for (let rank = 0; rank < shared.length; rank++) longest = Math.max(longest, shared[rank]!);
  const mostCommon = new Int32Array(longest + 1);
  const pairs = new Float64Array(longest + 1);

  // A stack of the open groups of neighbouring suffixes that begin with the same tuple.
  const [lengths, firsts] = [new Int32Array(longest + 1), new Int32Array(longest + 1)];
  for (let rank = 1, top = 0; rank <= shared.length; rank++) {
    const length = rank < shared.length ? shared[rank]! : 0;
    let first = rank - 1;
    while (lengths[top]! > length) {
      const closing = lengths[top]!;
      first = firsts[top--]!;
      const size = rank - first;
      if (size > mostCommon[closing]!) mostCommon[closing] = size;
      // The group stands for every length down to, but not including, that of the group around it.
      pairs[closing]! += (size * (size - 1)) / 2;
      pairs[Math.max(length, lengths[top]!)]! -= (size * (size - 1)) / 2;
    }
    if (lengths[top]! === length) continue;
    lengths[++top] = length;
    firsts[top] = first;
  }
  for (let length = longest - 1; length > 0; length--) {
    mostCommon[length] = Math.max(mostCommon[length]!, mostCommon[length + 1]!);
    pairs[length]! += pairs[length + 1]!;
  }
  return { mostCommon, pairs };
}
