import { GetrndError } from '../../errors.js';
import { adaptiveProportion } from './adaptive-proportion.js';
import type { Check, Cutoffs, Finding, TieredTest } from './check.js';
import { counter } from './counter.js';
import { proportionCutoff, repetitionCutoff } from './cutoffs.js';
import { evenness } from './evenness.js';
import { bestScanner } from './kernel-scan.js';
import { repeatedStretch } from './loop.js';
import { repetitionCount } from './repetition-count.js';
import { replayedReply } from './replay.js';
import { staleStretch } from './stale.js';
import { stuckBit } from './stuck-bit.js';

export interface HealthSettings {
  /** The false-alarm probability of the two standard tests. Default 2^−30. */
  alpha?: number;
  /** The same for their failure tier. Default 2^−60. */
  failureAlpha?: number;
  /** The adaptive proportion test's window, in bytes. Default 512. */
  window?: number;
}

/** For the faults that the standard tests miss. The first to object names the fault. */
const EXTRA_CHECKS: ((minEntropy: number) => Check)[] = [
  replayedReply,
  stuckBit,
  counter,
  repeatedStretch,
  evenness,
  staleStretch,
];

const ALARMS_FOR_FAILURE = 3;
const ALARM_SPAN_REPLIES = 100;

export type Verdict = { outcome: 'pass' } | ({ outcome: 'alarm' | 'failure' } & Finding);

export function resolveHealthSettings({
  alpha = 2 ** -30,
  failureAlpha = Math.min(alpha, 2 ** -60),
  window = 512,
}: HealthSettings): Required<HealthSettings> {
  if (!(failureAlpha >= 2 ** -100 && failureAlpha <= alpha && alpha <= 2 ** -10)) {
    const message = `health tests need 2^-100 <= failureAlpha <= alpha <= 2^-10, not ${failureAlpha} and ${alpha}`;
    throw new GetrndError('usage', message);
  }
  if (!Number.isInteger(window) || window < 16 || window > 65_536) {
    throw new GetrndError('usage', `the test window must be 16 to 65536 bytes, not ${window}`);
  }
  return { alpha, failureAlpha, window };
}

/** Runs every test on one source's replies, and decides what is an alarm and what a failure. */
export class HealthMonitor {
  readonly #standardTests: TieredTest[];
  readonly #extraChecks: Check[];
  readonly #scanner = bestScanner();
  #replies = 0;
  #recentAlarms: number[] = [];

  constructor(
    minEntropy: number,
    /** If so, only the standard tests' failure tier is a failure. */
    readonly unfiltered: boolean,
    settings: HealthSettings = {},
  ) {
    const { alpha, failureAlpha, window } = resolveHealthSettings(settings);
    const tiers = (cutoff: (alpha: number) => number): Cutoffs => ({
      alarm: cutoff(alpha),
      failure: cutoff(failureAlpha),
    });
    this.#standardTests = [
      repetitionCount(tiers((odds) => repetitionCutoff(minEntropy, odds))),
      adaptiveProportion(
        tiers((odds) => proportionCutoff(minEntropy, odds, window)),
        window,
      ),
    ];
    this.#extraChecks = EXTRA_CHECKS.map((create) => create(minEntropy));
  }

  judge(reply: Uint8Array): Verdict {
    this.#replies++;
    const scan = this.#scanner(reply);
    // Every test sees every reply, so that its state stays true whatever the others find.
    const standard = this.#standardTests.flatMap((test) => test(scan) ?? []);
    const [extra] = this.#extraChecks.flatMap((check) => check(scan) ?? []);

    const failure =
      standard.find(({ tier }) => tier === 'failure') ?? (this.unfiltered ? undefined : extra);
    if (failure !== undefined) return { outcome: 'failure', ...failure };
    const alarm = extra ?? standard[0];
    if (alarm === undefined) return { outcome: 'pass' };
    if (this.unfiltered || !this.#isOneAlarmTooMany()) return { outcome: 'alarm', ...alarm };
    const detail = `${alarm.detail}, the third alarm within ${ALARM_SPAN_REPLIES} replies`;
    return { outcome: 'failure', test: alarm.test, detail };
  }

  #isOneAlarmTooMany(): boolean {
    const recent = this.#recentAlarms.filter((at) => this.#replies - at < ALARM_SPAN_REPLIES);
    this.#recentAlarms = [...recent, this.#replies];
    return this.#recentAlarms.length >= ALARMS_FOR_FAILURE;
  }
}
