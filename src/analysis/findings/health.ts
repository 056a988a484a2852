import { AlarmLog } from '../../entropy/health/alarms.js';
import { HealthMonitor } from '../../entropy/health/monitor.js';
import { grouped } from '../../support/sizes.js';
import type { Finding } from './finding.js';

/** A SwiftRNG Pro's. */
const [CLAIM, REPLY] = [7, 16_000];
const SHORTEST_REPLY = 4096;

/** Puts a sample through a download's health tests, until they would stop it. */
export class HealthWatch {
  readonly #monitor = new HealthMonitor(CLAIM, false);
  readonly #alarms = new AlarmLog();
  readonly #reply = new Uint8Array(REPLY);
  #filled = 0;
  #offset = 0;
  #finding: Finding | undefined;

  add(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length && this.#finding === undefined;) {
      const part = chunk.subarray(at, at + REPLY - this.#filled);
      this.#reply.set(part, this.#filled);
      at += part.length;
      if ((this.#filled += part.length) === REPLY) this.#judge();
    }
  }

  finish(): Finding | undefined {
    if (this.#finding === undefined && this.#filled >= SHORTEST_REPLY) this.#judge();
    return this.#finding;
  }

  #judge(): void {
    const [offset, length] = [this.#offset, this.#filled];
    [this.#offset, this.#filled] = [offset + length, 0];
    const verdict = this.#monitor.judge(this.#reply.subarray(0, length));
    this.#alarms.countReply();
    if (verdict.outcome === 'pass' || (verdict.outcome === 'alarm' && !this.#alarms.raise()))
      return;
    const message = `A download would stop by offset ${grouped(offset + length)}, at the ${verdict.test} test (${verdict.detail}): measure the source with "getrnd assess", and hash it before use.`;
    this.#finding = { kind: 'predictable', message, offset, length };
  }
}
