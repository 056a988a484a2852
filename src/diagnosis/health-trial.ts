import { AlarmPolicy, type RecentAlarms } from '../entropy/health/alarm-policy.js';
import type { HealthMonitor } from '../entropy/health/monitor.js';
import { GetrndError } from '../support/errors.js';
import type { Notify } from '../support/notice.js';
import { grouped } from '../support/sizes.js';
import type { DiagnosisCheck } from './result.js';

/** Runs a download's health tests on replies, and stores a failure as a result instead of throwing it. */
export class HealthTrial {
  readonly policy: AlarmPolicy;
  #bytes = 0;
  #alarm: string | undefined;
  #failure: GetrndError | undefined;

  constructor(
    private readonly monitor: HealthMonitor,
    recent?: RecentAlarms,
    private readonly selfTest?: () => void,
  ) {
    const notify: Notify = ({ message }) => {
      this.#alarm ??= message.replace(/^it: /, '');
    };
    this.policy = new AlarmPolicy({ name: 'it', recent, monitor, selfTest, notify });
  }

  take(reply: Uint8Array): void {
    if (this.#failure !== undefined) return;
    try {
      if (this.#bytes === 0) this.selfTest?.();
      this.#bytes += reply.length;
      this.policy.test(reply);
    } catch (error) {
      if (!(error instanceof GetrndError)) throw error;
      this.#failure = error;
    }
  }

  get result(): Omit<DiagnosisCheck, 'name'> {
    const failure = this.#failure;
    if (failure !== undefined)
      return { status: 'fail', detail: failure.message, hint: failure.hint };
    if (this.#alarm !== undefined) return { status: 'warn', detail: this.#alarm };
    const size = grouped(this.#bytes);
    return {
      status: 'pass',
      detail: `no alarm in ${size} bytes at H = ${this.monitor.minEntropy}`,
    };
  }
}
