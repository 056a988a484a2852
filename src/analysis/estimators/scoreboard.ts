import { onesOf } from '../histogram.js';
import type { HitTally } from './prediction.js';

/** Samples are scored this many at a time. */
export const STRETCH = 256;
export const WORDS = STRETCH / 32;

/**
 * Follows which predictor leads, a later one winning a tie. Only the few that could take the lead
 * within a stretch are followed step by step; the rest get their hits in one sum.
 */
export class Scoreboard {
  /** A bit for each predictor and each sample of the stretch, set if the prediction was right. */
  readonly hits: Int32Array;
  /** Like `hits`, but set if there was no prediction. As in NIST's tool, that ends no run of hits. */
  readonly abstentions: Int32Array;
  readonly #scores: Int32Array;
  readonly #contenders: Int32Array;
  #winner = 0;

  constructor(
    predictors: number,
    private readonly tally: HitTally,
  ) {
    this.hits = new Int32Array(predictors * WORDS);
    this.abstentions = new Int32Array(predictors * WORDS);
    this.#scores = new Int32Array(predictors);
    this.#contenders = new Int32Array(predictors);
  }

  /** Scores the first `length` samples in `hits`. The bits after them must be clear. */
  score(length: number): void {
    const { hits, abstentions, tally } = this;
    const scores = this.#scores;
    const contenders = this.#contenders;
    let winner = this.#winner;
    let count = 0;
    for (let which = 0; which < scores.length; which++) {
      let score = scores[which]!;
      for (let word = 0; word < WORDS; word++) score += onesOf(hits[which * WORDS + word]!);
      if (score >= scores[winner]!) {
        contenders[count] = which;
        count++;
      } else scores[which] = score;
    }
    if (count === 1) return this.#scoreLeaderAlone(length);
    for (let step = 0; step < length; step++) {
      const leader = winner * WORDS + (step >> 5);
      if (((abstentions[leader]! >> step) & 1) === 0) tally.record((hits[leader]! >> step) & 1);
      for (let index = 0; index < count; index++) {
        const which = contenders[index]!;
        const hit = (hits[which * WORDS + (step >> 5)]! >> step) & 1;
        scores[which]! += hit;
        if (scores[which]! >= scores[winner]! && which !== winner && hit === 1) winner = which;
      }
    }
    this.#winner = winner;
  }

  #scoreLeaderAlone(length: number): void {
    for (let left = length; left > 0; left -= 32) {
      const at = this.#winner * WORDS + ((length - left) >> 5);
      const hits = this.hits[at]!;
      const silent = this.abstentions[at]!;
      this.#scores[this.#winner]! += onesOf(hits);
      if (silent === 0 && left >= 32) this.tally.recordWord(hits);
      else
        for (let step = 0; step < Math.min(32, left); step++)
          if (((silent >> step) & 1) === 0) this.tally.record((hits >> step) & 1);
    }
  }
}
