import { grouped } from '../../../support/sizes.js';
import type { Cutoffs, TieredObjection } from '../check.js';
import { binomialTail } from '../cutoffs.js';
import type { Margin } from '../margin.js';
import type { Scan } from '../scan.js';
import { NEAR_LAGS, PREDICTOR_COUNT } from './families.js';
import { PROBES, type Effort } from './plain.js';
import { HitTotals, Window, type Count, type Score } from './window.js';

/** With this many hits expected, a source that gives twice as many is six standard deviations past the alarm. */
const DETECTION_HITS = 250;
const MIDDLE_SPAN = 128_000;
const LONG_SPAN = 2_048_000;
/** The costly predictors run in full on this many first bytes, and on a sample of later ones. */
const THOROUGH_BYTES = 64_000;
const SAMPLED_SHARE = 1 / 8;
const MOST_PROBES = 4096;
/** The longer windows change slowly once full, so they are checked once in this many replies. */
const REVIEW_REPLIES = 4;
const FADE_REPLIES = 512;
/** The best of many scores is high by luck, so the margin takes off this many standard deviations. */
const LUCKY_SIGMAS = 5;

/** Returns how many bytes expose a source that can be guessed twice as often as its claim allows. */
export function bytesToDetect(minEntropy: number): number {
  return DETECTION_HITS * 2 ** minEntropy;
}

/**
 * A claim of H says that no rule guesses a byte from its past more often than 2^−H. So the hits of
 * any predictor are bounded by a binomial, however uneven or correlated the source.
 *
 * False alarms: each tier's odds for one reply are split over all predictors and windows.
 */
export class PredictorTest {
  readonly #totals = new HitTotals();
  readonly #windows: Window[];
  readonly #odds: Cutoffs;
  readonly #chance: number;
  #replies = 0;
  #lastAlarmAt = 0;
  #worst = 8;

  constructor(
    private readonly minEntropy: number,
    odds: Cutoffs,
  ) {
    const spans = [0, bytesToDetect(minEntropy) / 2, MIDDLE_SPAN, LONG_SPAN];
    this.#windows = spans.map((span) => new Window(span, this.#totals));
    this.#chance = 2 ** -minEntropy;
    const tests = spans.length * PREDICTOR_COUNT;
    this.#odds = { alarm: odds.alarm / tests, failure: odds.failure / tests };
  }

  /** Undefined before the first reply. */
  get margin(): Margin | undefined {
    if (this.#replies === 0) return undefined;
    const best = this.#reviewRecent();
    const rounded = (bits: number): number => Math.ceil(1000 * bits) / 1000;
    return {
      claim: this.minEntropy,
      recent: rounded(entropyBound(best)),
      worst: rounded(this.#worst),
      predictor: best.family.guess(best.index),
    };
  }

  /** Tests a reply. It also returns the count of each byte value, which the predictors have anyway. */
  judge(scan: Scan): { objection: TieredObjection | undefined; counts: Int32Array } {
    const { length } = scan.bytes;
    this.#replies++;
    const effort = this.#effortFor(length);
    const hits = scan.guess(effort);
    for (const window of this.#windows) window.slide();
    this.#totals.add(hits, length, effort.sampled);

    let found: { tier: keyof Cutoffs; score: Score } | undefined;
    const isReview = this.#replies % REVIEW_REPLIES === 0 || this.#totals.bytes < LONG_SPAN;
    for (const window of isReview ? this.#windows : this.#windows.slice(0, 2)) {
      if (window.ceilings().every((count) => this.#tierOf(count, window) === undefined)) continue;
      for (const score of window.leaders()) {
        const tier = this.#tierOf(score, window);
        if (tier === undefined) continue;
        this.#worst = Math.min(this.#worst, entropyBound(score));
        const isWorse =
          found?.tier === tier
            ? entropyBound(score) < entropyBound(found.score)
            : found?.tier !== 'failure';
        if (isWorse) found = { tier, score };
      }
    }
    if (this.#replies % (4 * REVIEW_REPLIES) === 0) this.#reviewRecent();
    if (found !== undefined) this.#lastAlarmAt = this.#totals.bytes;
    return {
      objection: found && this.#describe(found.tier, found.score),
      counts: hits.subarray(0, 256),
    };
  }

  /** Returns the longest window's best score, and updates the worst margin with it. */
  #reviewRecent(): Score {
    const [a, b] = this.#windows.at(-1)!.leaders() as [Score, Score];
    const best = entropyBound(b) < entropyBound(a) ? b : a;
    this.#worst = Math.min(this.#worst, entropyBound(best));
    return best;
  }

  #effortFor(length: number): Effort {
    const seen = this.#totals.bytes;
    const isThorough = seen < THOROUGH_BYTES;
    return {
      sampled: isThorough ? length : Math.floor(length * SAMPLED_SHARE),
      probes: isThorough ? Math.min(MOST_PROBES, PROBES + seen) : PROBES,
      trials: isThorough ? NEAR_LAGS - 1 : 1,
      fade: this.#replies % FADE_REPLIES === 0,
    };
  }

  #tierOf({ hits, guesses }: Count, window: Window): keyof Cutoffs | undefined {
    const chance = this.#chance;
    // Within a standard deviation of the mean, the tail is far above any tier's odds.
    if (hits <= guesses * chance + Math.sqrt(guesses * chance * (1 - chance))) return undefined;
    const odds = binomialTail(guesses, chance, hits);
    if (odds <= this.#odds.failure) return 'failure';
    // A window that still holds the bytes of the last alarm raises no new one.
    return odds <= this.#odds.alarm && window.start >= this.#lastAlarmAt ? 'alarm' : undefined;
  }

  #describe(tier: keyof Cutoffs, { family, index, hits, guesses }: Score): TieredObjection {
    const bitsLeft = Math.log2(guesses / hits);
    const detail =
      `${grouped(hits)} of ${grouped(guesses)} bytes were guessed as ${family.guess(index)}, ` +
      `which leaves about ${bitsLeft.toFixed(2)} bits a byte at most, where ${this.minEntropy} are claimed`;
    return { tier, test: 'predictor', detail, refutesClaim: true, bitsLeft };
  }
}

/** Returns an upper bound on the entropy, from the lower end of Wilson's interval for the hit rate. */
function entropyBound({ hits, guesses }: Score): number {
  const z = LUCKY_SIGMAS;
  const spread = z * Math.sqrt(hits * (1 - hits / guesses) + (z * z) / 4);
  const chance = (hits + (z * z) / 2 - spread) / (guesses + z * z);
  return chance > 1 / 256 ? Math.log2(1 / chance) : 8;
}
