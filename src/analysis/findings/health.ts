import { AlarmPolicy } from '../../entropy/health/alarm-policy.js';
import { SHORTEST_REPLY } from '../../entropy/health/check.js';
import { TestFailure } from '../../entropy/health/failures.js';
import { HealthMonitor } from '../../entropy/health/monitor.js';
import { grouped } from '../../support/sizes.js';
import type { Finding } from './finding.js';

// The claim and the reply's length of a SwiftRNG Pro.
const CLAIM = 7;
const REPLY = 16_000;

/** Puts a sample through a download's health tests, until they would stop it. */
export class HealthWatch {
  readonly #policy = new AlarmPolicy({
    name: 'the sample',
    monitor: new HealthMonitor(CLAIM, false),
  });
  readonly #reply = new Uint8Array(REPLY);
  #filled = 0;
  #offset = 0;
  #finding: Finding | undefined;

  add(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length && this.#finding === undefined;) {
      const part = chunk.subarray(at, at + REPLY - this.#filled);
      this.#reply.set(part, this.#filled);
      at += part.length;
      this.#filled += part.length;
      if (this.#filled === REPLY) this.#judge();
    }
  }

  finish(): Finding | undefined {
    if (this.#finding === undefined && this.#filled >= SHORTEST_REPLY) this.#judge();
    return this.#finding;
  }

  #judge(): void {
    const offset = this.#offset;
    const length = this.#filled;
    this.#offset += length;
    this.#filled = 0;
    try {
      this.#policy.test(this.#reply.subarray(0, length));
    } catch (error) {
      if (!(error instanceof TestFailure)) throw error;
      const { test, detail } = error.objection;
      const message = `A download would stop by offset ${grouped(offset + length)}, at the ${test} test (${detail}).`;
      this.#finding = { kind: 'predictable', message, offset, length };
    }
  }
}
