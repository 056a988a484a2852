import { GetrndError } from '../errors.js';
import type { Notify } from '../notice.js';
import type { Conditioner } from './conditioners/conditioner.js';
import type { HealthMonitor } from './health/monitor.js';

/** Whole replies are thrown away until at least this many bytes have been tested. */
const START_UP_BYTES = 1024;
const NOTHING = new Uint8Array(0);

/** Reply → health tests → conditioner. The tests come first, as a hash hides a dead source. */
export class Pipeline {
  #alarms = 0;
  #startUpBytesLeft = 0;

  constructor(
    private readonly deviceName: string,
    /** Absent when the user has turned the tests off. */
    private readonly monitor: HealthMonitor | undefined,
    private readonly conditioner: Conditioner,
    private readonly notify: Notify,
  ) {
    this.#startUp();
  }

  get alarms(): number {
    return this.#alarms;
  }

  /** The bytes that may go out, perhaps none. After it has thrown, the source is not to be used. */
  process(reply: Uint8Array): Uint8Array {
    if (this.monitor === undefined) return this.conditioner.push(reply);
    const verdict = this.monitor.judge(reply);
    if (verdict.outcome === 'failure') {
      throw new GetrndError(
        'health-test',
        `${this.deviceName} failed the ${verdict.test} test: ${verdict.detail}`,
        'No byte of that reply went out. Plug the device in again; if it fails again, do not use it.',
      );
    }
    if (verdict.outcome === 'alarm') {
      this.#alarms++;
      const { unfiltered } = this.monitor;
      const action = unfiltered ? 'This source is not filtered' : 'That reply was dropped';
      const message = `${this.deviceName}: alarm from the ${verdict.test} test: ${verdict.detail}. ${action}.`;
      this.notify({ kind: 'alarm', message });
      if (!unfiltered) {
        this.#startUp();
        return NOTHING;
      }
    }
    if (this.#startUpBytesLeft <= 0) return this.conditioner.push(reply);
    this.#startUpBytesLeft -= reply.length;
    return NOTHING;
  }

  #startUp(): void {
    this.conditioner.selfTest();
    this.#startUpBytesLeft = START_UP_BYTES;
  }
}
