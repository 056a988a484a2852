import type { Finding } from '../entropy/health/check.js';
import { statusFailure, testFailure } from '../entropy/health/failures.js';
import { bytesToHoldBack } from '../entropy/health/hold-back.js';
import type { HealthMonitor } from '../entropy/health/monitor.js';
import { bytesToDetect } from '../entropy/health/predictors/prediction.js';
import { GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { sizeOf, wipe } from '../support/wipe.js';
import { THIRD_ALARM, type HealthRecord } from './health-record.js';
import type { Reply, Report } from './source.js';

/** After so many faults with no reply released, a link is given up. It might never deliver. */
const MOST_LINK_FAULTS = 10;

export interface GateSetup {
  /** The device's name, for messages. */
  name: string;
  record: HealthRecord;
  notify: Notify;
  /** The health tests. There are none under `--no-health-tests`. */
  monitor?: HealthMonitor | undefined;
  /** Runs the conditioners' known-answer tests, which are part of each start-up test. */
  selfTest?: () => void;
  /** Throws if another connection has sent these bytes. */
  checkUnique?: (reply: Uint8Array) => void;
  /** Returns better advice than the tests' own, for a source that fails its first start-up test. */
  adviceOnStart?: () => string | undefined;
}

/**
 * Tests one source's replies, and holds each back until later bytes have passed too. It comes
 * before any conditioner, because a hash hides a dead source. A method throws to stop the source.
 */
export class Gate {
  alarmCount = 0;
  /** The replies that wait for later bytes, oldest first. Between two calls, all have passed. */
  #held: Reply[] = [];
  /** How many bytes have passed since the start-up test began. */
  #passedBytes = 0;
  #hasStarted = false;
  #linkFaults = 0;

  constructor(private readonly setup: GateSetup) {}

  /** Takes over the report's bytes. Returns the replies that may now go to the buffer. */
  receive(report: Report): Reply[] {
    switch (report.kind) {
      case 'reply':
        return this.#receiveReply(report);
      case 'garbled':
        this.#dropUnconfirmed();
        this.#countLinkFault();
        return [];
      case 'gap':
        this.dropHeld();
        if (report.isLinkFault) this.#countLinkFault();
        return [];
      case 'clean-end':
        return this.#held.splice(0);
    }
  }

  /** Counts the device's own alarm, which applies even with the health tests off. */
  receiveBadStatus(status: number): void {
    const { name, record, notify } = this.setup;
    const report = `the device reports a fault: status ${status}`;
    this.dropHeld();
    this.alarmCount++;
    record.countReply();
    if (record.addAlarm()) throw statusFailure(`${name}: ${report}, ${THIRD_ALARM}`);
    notify({ kind: 'alarm', message: `${name}: alarm: ${report}. That reply was dropped.` });
    if (this.#dropsOnAlarm) this.#restart();
  }

  /**
   * Tests a reply, counts and reports any alarm, and throws on a failure. Returns false if the reply
   * must be dropped: for an alarm, or because the start-up test uses it up.
   */
  test(bytes: Uint8Array): boolean {
    const { name, record, notify, monitor } = this.setup;
    record.countReply();
    if (monitor === undefined) return true;
    const verdict = monitor.judge(bytes);
    if (verdict.outcome === 'failure') throw this.#failure(verdict);
    if (verdict.outcome === 'alarm') {
      this.alarmCount++;
      if (this.#dropsOnAlarm && record.addAlarm()) {
        const detail = `${verdict.detail}, ${THIRD_ALARM}`;
        throw this.#failure({ ...verdict, detail });
      }
      const action = this.#dropsOnAlarm ? 'That reply was dropped' : 'This source is not filtered';
      const message = `${name}: alarm from the ${verdict.test} test: ${verdict.detail}. ${action}.`;
      notify({ kind: 'alarm', message });
      if (this.#dropsOnAlarm) {
        this.#restart();
        return false;
      }
    }
    // The start-up test uses up one reply, and more until the predictors have seen enough.
    const isFirst = this.#passedBytes === 0;
    this.#passedBytes += bytes.length;
    if (isFirst || this.#passedBytes < bytesToDetect(monitor.minEntropy)) return false;
    this.#hasStarted = true;
    return true;
  }

  dropHeld(): void {
    for (const { bytes } of this.#held.splice(0)) wipe(bytes);
  }

  /** False for an unfiltered source, and with the health tests off. */
  get #dropsOnAlarm(): boolean {
    return this.setup.monitor?.unfiltered === false;
  }

  #receiveReply(reply: Reply): Reply[] {
    const { monitor, checkUnique } = this.setup;
    this.#held.push(reply); // Held at once, so that it is wiped with the others if it fails.
    const hasPassed = this.test(reply.bytes);
    checkUnique?.(reply.bytes);
    if (!hasPassed) this.dropHeld();

    // Noise that dies near the end of a reply can pass with it, and shows only in later bytes.
    const holdBack = this.#dropsOnAlarm ? bytesToHoldBack(monitor!.minEntropy) : 0;
    const laterBytesNeeded = Math.max(holdBack, reply.unconfirmedBytes);
    const released: Reply[] = [];
    while (this.#held.length > 0 && sizeOf(this.#held.slice(1)) >= laterBytesNeeded) {
      released.push(this.#held.shift()!);
      this.#linkFaults = 0;
    }
    return released;
  }

  #failure(finding: Finding): GetrndError {
    const advice = this.#hasStarted ? undefined : this.setup.adviceOnStart?.();
    return testFailure(this.setup.name, finding, this.#hasStarted, advice);
  }

  #dropUnconfirmed(): void {
    let doubtfulBytes = this.#held.at(-1)?.unconfirmedBytes ?? 0;
    while (doubtfulBytes > 0 && this.#held.length > 0) {
      const { bytes } = this.#held.pop()!;
      doubtfulBytes -= bytes.length;
      wipe(bytes);
    }
  }

  /** Begins the start-up test again. */
  #restart(): void {
    this.#passedBytes = 0;
    this.setup.selfTest?.();
  }

  #countLinkFault(): void {
    this.#linkFaults++;
    if (this.#linkFaults < MOST_LINK_FAULTS) return;
    const message = `${this.setup.name}: the link is garbled: ${MOST_LINK_FAULTS} replies were spoiled, and no byte got through between them`;
    throw new GetrndError('link-garbled', message, 'Check the cable, and plug it in again.');
  }
}
