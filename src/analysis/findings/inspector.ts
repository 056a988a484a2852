import { Census } from './census.js';
import type { Finding } from './finding.js';
import { HealthWatch } from './health.js';
import { LONGEST_CHUNK, RepeatFinder } from './repeats.js';
import { findingsOfValues } from './values.js';

/** The odds of a false repeat or health failure grow with the size, so those searches end here. */
const MOST_SEARCHED = 1e14;

/** Looks for what is plainly not random in a sample of any size, and names its cause. */
export class Inspector {
  readonly #census = new Census();
  readonly #repeats: RepeatFinder;
  readonly #health = new HealthWatch();

  /** A known size spares a small sample the 60 MB of tables that a large one needs. */
  constructor(mostBytes = Infinity) {
    this.#repeats = new RepeatFinder(mostBytes);
  }

  add(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += LONGEST_CHUNK) {
      const chunk = bytes.subarray(at, at + LONGEST_CHUNK);
      this.#census.add(chunk);
      if (this.#census.bytes > MOST_SEARCHED) continue;
      this.#repeats.add(chunk);
      this.#health.add(chunk);
    }
  }

  /** Call it once, at the end. */
  finish(): Finding[] {
    const run = this.#census.finish();
    const named = [this.#repeats.finish(), run, ...findingsOfValues(this.#census)];
    const findings = named.filter((finding) => finding !== undefined);
    // The health tests would only say the same again, less clearly.
    const other = findings.length === 0 && this.#health.finish();
    return other ? [other] : findings;
  }
}
