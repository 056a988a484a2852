import { MonteCarlo } from './ent.js';
import { Watches, type Watched } from './findings/watches.js';
import { Fips, type FipsCounts } from './fips.js';

export interface SideResult extends Watched {
  fips: FipsCounts;
  inCircle: number;
}

/** The half of the basic suite that can run on a second core, because its result is small. */
export class SideTests {
  readonly #watches: Watches;
  readonly #fips = new Fips();
  readonly #monteCarlo = new MonteCarlo();

  constructor(mostBytes = Infinity) {
    this.#watches = new Watches(mostBytes);
  }

  add(bytes: Uint8Array): void {
    this.#watches.add(bytes);
    this.#fips.add(bytes);
    this.#monteCarlo.add(bytes);
  }

  result(): SideResult {
    const { inCircle } = this.#monteCarlo;
    return { ...this.#watches.result(), fips: { ...this.#fips.counts }, inCircle };
  }
}
