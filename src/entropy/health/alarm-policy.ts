import type { GetrndError } from '../../support/errors.js';
import type { Notify } from '../../support/notice.js';
import type { Objection } from './check.js';
import { statusFailure, testFailure } from './failures.js';
import type { HealthMonitor } from './monitor.js';
import { bytesToDetect } from './predictors/prediction.js';

const ALARMS_FOR_FAILURE = 3;
const WINDOW_REPLIES = 100;

export const THIRD_ALARM = `the third alarm within ${WINDOW_REPLIES} replies`;

/** The alarms in a source's last hundred replies. */
export class RecentAlarms {
  #replyCount = 0;
  /** The numbers of the replies that raised them. */
  #alarmReplies: number[] = [];

  countReply(): void {
    this.#replyCount++;
  }

  /** Records an alarm in the latest reply. Returns true if it is the third within the window. */
  addAlarm(): boolean {
    const now = this.#replyCount;
    this.#alarmReplies = this.#alarmReplies.filter((reply) => now - reply < WINDOW_REPLIES);
    this.#alarmReplies.push(now);
    return this.#alarmReplies.length >= ALARMS_FOR_FAILURE;
  }
}

export interface AlarmPolicySetup {
  /** The source's name, for messages. */
  name: string;
  /** The health tests. There are none under `--no-health-tests`. */
  monitor?: HealthMonitor | undefined;
  /** A device's earlier alarms, passed in so that reopening it clears none. */
  recent?: RecentAlarms | undefined;
  notify?: Notify;
  /** Runs the conditioners' known-answer tests, which are part of each start-up test. */
  selfTest?: (() => void) | undefined;
  /** Returns better advice than the tests' own, for a source that fails its first start-up test. */
  adviceOnStart?: () => string | undefined;
}

/**
 * Acts on the health tests' verdicts: the start-up test uses up the first replies, an alarm drops a
 * reply and repeats that test, and a third alarm is a failure. A method throws on a failure.
 */
export class AlarmPolicy {
  alarmCount = 0;
  readonly #recent: RecentAlarms;
  /** How many bytes have passed since the start-up test began. */
  #passedBytes = 0;
  #hasStarted = false;

  constructor(readonly setup: AlarmPolicySetup) {
    this.#recent = setup.recent ?? new RecentAlarms();
  }

  /** False for an unfiltered source, and with the health tests off. */
  get dropsOnAlarm(): boolean {
    return this.setup.monitor?.unfiltered === false;
  }

  /** Tests a reply. Returns false if it must be dropped: for an alarm, or by the start-up test. */
  test(bytes: Uint8Array): boolean {
    const { name, notify, monitor } = this.setup;
    this.#recent.countReply();
    if (monitor === undefined) return true;
    const verdict = monitor.judge(bytes);
    if (verdict.outcome === 'failure') throw this.#failure(verdict);
    if (verdict.outcome === 'alarm') {
      this.alarmCount++;
      if (this.dropsOnAlarm && this.#recent.addAlarm())
        throw this.#failure({ ...verdict, detail: `${verdict.detail}, ${THIRD_ALARM}` });
      const action = this.dropsOnAlarm ? 'That reply was dropped' : 'This source is not filtered';
      const message = `${name}: alarm from the ${verdict.test} test: ${verdict.detail}. ${action}.`;
      notify?.({ kind: 'alarm', message });
      if (this.dropsOnAlarm) {
        this.#restart();
        return false;
      }
    }
    // The start-up test discards the first reply, and more until the predictors have seen enough bytes.
    const isFirst = this.#passedBytes === 0;
    this.#passedBytes += bytes.length;
    if (isFirst || this.#passedBytes < bytesToDetect(monitor.minEntropy)) return false;
    this.#hasStarted = true;
    return true;
  }

  /** Counts the device's own alarm, which applies even with the health tests off. */
  countBadStatus(status: number): void {
    const { name, notify } = this.setup;
    const report = `the device reports a fault: status ${status}`;
    this.alarmCount++;
    this.#recent.countReply();
    if (this.#recent.addAlarm()) throw statusFailure(`${name}: ${report}, ${THIRD_ALARM}`);
    notify?.({ kind: 'alarm', message: `${name}: alarm: ${report}. That reply was dropped.` });
    if (this.dropsOnAlarm) this.#restart();
  }

  #failure(objection: Objection): GetrndError {
    const advice = this.#hasStarted ? undefined : this.setup.adviceOnStart?.();
    return testFailure(this.setup.name, objection, this.#hasStarted, advice);
  }

  /** Begins the start-up test again. */
  #restart(): void {
    this.#passedBytes = 0;
    this.setup.selfTest?.();
  }
}
