import { GetrndError } from '../../support/errors.js';
import type { Notify } from '../../support/notice.js';
import { LOWEST_CLAIM } from '../claim.js';
import { ONE_TOO_MANY, type AlarmLog } from './alarms.js';
import type { Finding } from './check.js';
import type { HealthMonitor } from './monitor.js';
import { tellingBytes } from './predictors/prediction.js';

/** Lets a source's sound replies through. It comes before any hash, which hides a dead source. */
export class HealthGate {
  /** What has passed since the start or the last alarm. */
  #passedBytes = 0;
  #hasAdmitted = false;
  #alarmsSeen: number;

  constructor(
    private readonly deviceName: string,
    private readonly monitor: HealthMonitor,
    private readonly alarms: AlarmLog,
    /** The conditioners' part of the start-up test. */
    private readonly selfTest: () => void,
    private readonly notify: Notify,
  ) {
    this.#alarmsSeen = alarms.total;
  }

  /** Whether the reply may go out. After it has thrown, the source is not to be used. */
  admits(reply: Uint8Array): boolean {
    const { monitor, alarms } = this;
    const verdict = monitor.judge(reply);
    if (verdict.outcome === 'failure') throw this.#failure(verdict);
    if (verdict.outcome === 'alarm') {
      if (monitor.unfiltered) alarms.count();
      else if (alarms.raise()) throw this.#failure(verdict, `, ${ONE_TOO_MANY}`);
      const action = monitor.unfiltered ? 'This source is not filtered' : 'That reply was dropped';
      const message = `${this.deviceName}: alarm from the ${verdict.test} test: ${verdict.detail}. ${action}.`;
      this.notify({ kind: 'alarm', message });
    }
    // A bad status raises its alarm on the way here.
    if (alarms.total !== this.#alarmsSeen && !monitor.unfiltered) {
      this.#alarmsSeen = alarms.total;
      this.#passedBytes = 0;
      this.selfTest();
      if (verdict.outcome === 'alarm') return false;
    }
    // The start-up test: one reply is thrown away, and more until the predictors have seen enough.
    const isFirst = this.#passedBytes === 0;
    this.#passedBytes += reply.length;
    if (isFirst || this.#passedBytes < tellingBytes(monitor.minEntropy)) return false;
    return (this.#hasAdmitted = true);
  }

  #failure(finding: Finding, more = ''): GetrndError {
    const message = `${this.deviceName} failed the ${finding.test} test: ${finding.detail}${more}`;
    if (finding.test !== 'predictor') return healthFailure(message, adviceOn(finding));
    const doubt = this.#hasAdmitted ? 'The bytes just before it may be as weak. ' : '';
    return new GradualFailure('health-test', message, NOTHING_WENT_OUT + doubt + adviceOn(finding));
  }
}

/** The predictors need time to find a weakness, so bytes that have passed may share it. */
export class GradualFailure extends GetrndError {}

const NOTHING_WENT_OUT = 'No byte of that reply went out. ';

export const PLUG_IN_AGAIN = 'Plug the device in again; if it fails again, do not use it.';

/** Our claims are assumptions, so a unit that misses one may still be of use. */
function adviceOn({ refutesClaim, bitsLeft }: Finding): string {
  if (!refutesClaim || (bitsLeft ?? 8) < LOWEST_CLAIM) {
    const measure = ' "getrnd assess" measures it, but no lower --min-entropy excuses this fault.';
    return PLUG_IN_AGAIN + (bitsLeft === undefined ? '' : measure);
  }
  return (
    'The claim is an assumption, and a healthy unit may miss it. Measure this one with "getrnd assess". ' +
    'The honest way to use a weaker source is --min-entropy with no more than that figure, and for a download --condition full-entropy.'
  );
}

export function healthFailure(message: string, advice = PLUG_IN_AGAIN): GetrndError {
  return new GetrndError('health-test', message, NOTHING_WENT_OUT + advice);
}
