import { AlarmPolicy } from '../../entropy/health/alarm-policy.js';
import { SHORTEST_REPLY } from '../../entropy/health/check.js';
import { TestFailure } from '../../entropy/health/failures.js';
import { HealthMonitor } from '../../entropy/health/monitor.js';
import { grouped } from '../../support/sizes.js';
import type { Finding } from './finding.js';
import { Pages } from '../pages.js';

// The claim and the reply's length of a SwiftRNG Pro.
const CLAIM = 7;
const REPLY = 16_000;

/** Puts a sample through a download's health tests, until they would stop it. */
export class HealthWatch {
  #policy: AlarmPolicy | undefined;
  #finding: Finding | undefined;
  readonly #replies = new Pages((reply) => {
    this.#policy ??= newPolicy();
    this.#finding ??= this.#judge(this.#policy, reply);
  }, REPLY);

  add(chunk: Uint8Array): void {
    if (this.#finding === undefined) this.#replies.add(chunk);
  }

  result(): Finding | undefined {
    const { rest } = this.#replies;
    if (this.#finding || rest.length < SHORTEST_REPLY) return this.#finding;
    // The unfinished reply gets tests of its own, since the others must not see it twice.
    return this.#judge(newPolicy(), rest);
  }

  #judge(policy: AlarmPolicy, reply: Uint8Array): Finding | undefined {
    try {
      policy.test(reply);
      return undefined;
    } catch (error) {
      if (!(error instanceof TestFailure)) throw error;
      const { test, detail } = error.objection;
      const offset = this.#replies.count * REPLY;
      const { length } = reply;
      const message = `A download would stop by offset ${grouped(offset + length)}, at the ${test} test (${detail}).`;
      return { kind: 'predictable', message, offset, length };
    }
  }
}

function newPolicy(): AlarmPolicy {
  return new AlarmPolicy({
    name: 'the sample',
    monitor: new HealthMonitor(CLAIM, false),
  });
}
