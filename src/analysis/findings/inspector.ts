import { Census } from './census.js';
import { MOST_SEARCHED, type Finding } from './finding.js';
import { HealthWatch } from './health.js';
import { RepeatFinder } from './repeats.js';
import { findingsOfValues } from './values.js';

/** Looks for what is plainly not random in a sample of any size, and names its cause. */
export class Inspector {
  readonly #census = new Census();
  readonly #health = new HealthWatch();

  /** If `repeats` is null, the caller searches for repeats and passes the result to `finish`. */
  constructor(private readonly repeats: RepeatFinder | null = new RepeatFinder()) {}

  add(bytes: Uint8Array): void {
    this.#census.add(bytes);
    this.repeats?.add(bytes);
    if (this.#census.bytes <= MOST_SEARCHED) this.#health.add(bytes);
  }

  /** Returns the findings. Call it once, at the end. */
  finish(repeat = this.repeats?.finish()): Finding[] {
    const run = this.#census.finish();
    const named = [repeat, run, ...findingsOfValues(this.#census)];
    const findings = named.filter((finding) => finding !== undefined);
    // A health failure is reported only if no clearer finding explains the data.
    const other = findings.length === 0 && this.#health.finish();
    return other ? [other] : findings;
  }
}
