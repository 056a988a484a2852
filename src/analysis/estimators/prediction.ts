import { onesOf } from '../histogram.js';
import { solveFalling } from '../probability.js';
import { bitsOf, upperBound, type Estimate } from './estimator.js';

/** Counts a predictor's hits and its longest run, for the estimates of SP 800-90B §6.3.7 to §6.3.10. */
export class HitTally {
  #correct = 0;
  #run = 0;
  #longestRun = 0;

  /** Records a hit (1) or a miss (0), as a number because a branch would be mispredicted. */
  record(hit: number): void {
    this.#correct += hit;
    this.#run = (this.#run + 1) * hit;
    if (this.#run > this.#longestRun) this.#longestRun = this.#run;
  }

  /** Records 32 outcomes, the first in the lowest bit. */
  recordWord(hits: number): void {
    this.#correct += onesOf(hits);
    const misses = ~hits;
    const first = misses === 0 ? 32 : 31 - Math.clz32(misses & -misses);
    let inner = 0;
    for (let word = hits; word !== 0; word &= word << 1) inner++;
    this.#longestRun = Math.max(this.#longestRun, this.#run + first, inner);
    this.#run = misses === 0 ? this.#run + 32 : Math.clz32(misses);
  }

  estimate(predictions: number, symbols: number): Estimate {
    if (predictions < 2) return null;
    const global =
      this.#correct > 0
        ? upperBound(this.#correct / predictions, predictions)
        : 1 - 0.01 ** (1 / predictions);
    const p = Math.max(global, 1 / symbols);
    const noLongerRun = (chance: number): number =>
      logChanceOfNoRun(chance, this.#longestRun + 1, predictions);
    const level = Math.log(0.99);
    return bitsOf(p < 1 && noLongerRun(p) > level ? solveFalling(noLongerRun, level, p, 1) : p);
  }
}

/** Applies Feller's approximation. Its root x is so near 1 that `excess` holds x − 1 instead. */
function logChanceOfNoRun(p: number, run: number, trials: number): number {
  const q = 1 - p;
  let excess = 0;
  for (let step = 0; step < 66; step++)
    excess = q * Math.exp(run * Math.log(p) + (run + 1) * Math.log1p(excess));
  return (
    Math.log1p((-p * excess) / q) - Math.log1p(-run * excess) - (trials + 1) * Math.log1p(excess)
  );
}

/** Returns 1 if two samples are equal, else 0, with no branch. */
export function same(a: number, b: number): number {
  return ((a ^ b) - 1) >>> 31;
}
