import type { Evidence } from './evidence.js';
import { MOST_SEARCHED, type Finding } from './finding.js';
import { HealthWatch } from './health.js';
import { RepeatFinder } from './repeats.js';

export interface Watched {
  repeat?: Evidence;
  healthFailure?: Finding;
}

/** The two searches that watch a whole stream for one event: a repeat, and a failed health test. */
export class Watches {
  readonly #repeats: RepeatFinder;
  readonly #health = new HealthWatch();
  #bytes = 0;

  /** The tables are sized for `mostBytes`. */
  constructor(mostBytes = Infinity) {
    this.#repeats = new RepeatFinder(mostBytes);
  }

  add(bytes: Uint8Array): void {
    if (this.#bytes > MOST_SEARCHED) return;
    this.#bytes += bytes.length;
    this.#repeats.add(bytes);
    this.#health.add(bytes);
  }

  result(): Watched {
    return { repeat: this.#repeats.result(), healthFailure: this.#health.result() };
  }
}
