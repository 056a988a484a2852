import { GetrndError } from '../errors.js';
import type { Notify } from '../notice.js';
import type { HealthMonitor } from './health/monitor.js';

/** Whole replies are thrown away until at least this many bytes have been tested. */
const START_UP_BYTES = 1024;

/** Lets a source's sound replies through. It comes before any hash, which hides a dead source. */
export class Screen {
  #alarms = 0;
  #startUpBytesLeft = START_UP_BYTES;

  constructor(
    private readonly deviceName: string,
    /** Absent when the user has turned the tests off. */
    private readonly monitor: HealthMonitor | undefined,
    /** The conditioners' part of the start-up test. */
    private readonly selfTest: () => void,
    private readonly notify: Notify,
  ) {}

  get alarms(): number {
    return this.#alarms;
  }

  /** Whether the reply may go out. After it has thrown, the source is not to be used. */
  admits(reply: Uint8Array): boolean {
    if (this.monitor === undefined) return true;
    const verdict = this.monitor.judge(reply);
    if (verdict.outcome === 'failure') {
      throw healthFailure(`${this.deviceName} failed the ${verdict.test} test: ${verdict.detail}`);
    }
    if (verdict.outcome === 'alarm') {
      this.#alarms++;
      const { unfiltered } = this.monitor;
      const action = unfiltered ? 'This source is not filtered' : 'That reply was dropped';
      const message = `${this.deviceName}: alarm from the ${verdict.test} test: ${verdict.detail}. ${action}.`;
      this.notify({ kind: 'alarm', message });
      if (!unfiltered) {
        this.selfTest();
        this.#startUpBytesLeft = START_UP_BYTES;
        return false;
      }
    }
    if (this.#startUpBytesLeft <= 0) return true;
    this.#startUpBytesLeft -= reply.length;
    return false;
  }
}

export function healthFailure(message: string): GetrndError {
  const hint =
    'No byte of that reply went out. Plug the device in again; if it fails again, do not use it.';
  return new GetrndError('health-test', message, hint);
}
