import { adaptiveProportion } from './adaptive-proportion.js';
import type { Check, Cutoffs, Objection, TieredObjection, TieredTest } from './check.js';
import { counter } from './counter.js';
import { proportionCutoff, repetitionCutoff } from './cutoffs.js';
import { evenness } from './evenness.js';
import { bestScanner } from './wasm-scan.js';
import { repeatedStretch } from './loop.js';
import type { Margin } from './margin.js';
import { marksOf, type Mark } from './marks.js';
import { PredictorTest } from './predictors/prediction.js';
import { repetitionCount } from './repetition-count.js';
import { replayedReply, ReplyMemory } from './replay.js';
import { resolveHealthSettings, type HealthSettings } from './settings.js';
import { shortStretch } from './short-stretch.js';
import { staleStretch } from './stale.js';
import { stuckBit } from './stuck-bit.js';

/** Checks for the faults that the standard tests miss. The first to object names the fault. */
const EXTRA_CHECKS: ((minEntropy: number, memory: ReplyMemory, mayBeNarrow: boolean) => Check)[] = [
  replayedReply,
  (_claim, _memory, mayBeNarrow) => stuckBit(mayBeNarrow),
  counter,
  repeatedStretch,
  evenness,
  staleStretch,
];

export type HealthVerdict = { outcome: 'pass' } | ({ outcome: 'alarm' | 'failure' } & Objection);

const PASS: HealthVerdict = { outcome: 'pass' };

/** Runs every test on one source's replies, and names what is wrong with one. */
export class HealthMonitor {
  /** The fingerprints of the reply that was judged last. */
  lastMarks: Mark[] = [];
  readonly #tieredTests: TieredTest[];
  readonly #predictors: PredictorTest;
  readonly #extraChecks: Check[];
  readonly #scanner = bestScanner();

  constructor(
    readonly minEntropy: number,
    /** If true, only a standard test can fail the source, and other objections are alarms. */
    readonly unfiltered: boolean,
    settings: HealthSettings = {},
    memory = new ReplyMemory(),
    mayBeNarrow = false,
  ) {
    const { alpha, failureAlpha, window } = resolveHealthSettings(settings);
    const tiers = (cutoff: (alpha: number) => number): Cutoffs => ({
      alarm: cutoff(alpha),
      failure: cutoff(failureAlpha),
    });
    this.#tieredTests = [
      repetitionCount(tiers((odds) => repetitionCutoff(minEntropy, odds))),
      adaptiveProportion(
        tiers((odds) => proportionCutoff(minEntropy, odds, window)),
        window,
      ),
      shortStretch(minEntropy, alpha),
    ];
    this.#predictors = new PredictorTest(minEntropy, { alarm: alpha, failure: failureAlpha });
    this.#extraChecks = EXTRA_CHECKS.map((create) => create(minEntropy, memory, mayBeNarrow));
  }

  get margin(): Margin | undefined {
    return this.#predictors.margin;
  }

  /** Zeroes the copies of the last replies, and the predictors' tables. Judge no reply after this. */
  wipe(): void {
    this.#scanner.wipe();
    for (const check of this.#extraChecks) check.wipe?.();
  }

  judge(reply: Uint8Array): HealthVerdict {
    const scan = this.#scanner(reply);
    const marks = marksOf(reply, this.minEntropy, scan);
    this.lastMarks = marks;
    // Every test sees every reply, even after another has objected, because each keeps state between replies.
    const { objection: guessed, counts } = this.#predictors.judge(scan);
    let standard: TieredObjection | undefined;
    for (const test of this.#tieredTests) {
      const objection = test(scan);
      if (standard === undefined || (objection?.tier === 'failure' && standard.tier === 'alarm'))
        standard = objection;
    }
    let extra: Objection | undefined;
    for (const check of this.#extraChecks) {
      const objection = check(scan, counts, marks);
      extra ??= objection;
    }

    let failure: Objection | undefined = standard?.tier === 'failure' ? standard : undefined;
    if (!this.unfiltered) failure ??= extra ?? (guessed?.tier === 'failure' ? guessed : undefined);
    const named = failure ?? extra ?? guessed ?? standard;
    if (named === undefined) return PASS;
    const { test, refutesClaim } = named;
    const detail =
      guessed === undefined || guessed === named
        ? named.detail
        : `${named.detail}; and ${guessed.detail}`;
    const outcome = failure ? 'failure' : 'alarm';
    return { outcome, test, detail, refutesClaim, bitsLeft: guessed?.bitsLeft };
  }
}
