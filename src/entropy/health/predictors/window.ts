import { FAMILIES, PREDICTOR_COUNT, type PredictorFamily } from './families.js';

export interface Count {
  hits: number;
  guesses: number;
}

/** How well one predictor did. */
export interface Score extends Count {
  family: PredictorFamily;
  /** The predictor's index in its family. */
  index: number;
}

/** Running totals. Hits wrap at 2^32, which leaves the difference of two totals right. */
export class HitTotals {
  readonly hits = new Int32Array(PREDICTOR_COUNT);
  /** The sums of each reply's best score: [0] among unsampled predictors, [1] among sampled ones. */
  readonly peaks = new Int32Array(2);
  bytes = 0;
  sampled = 0;

  add(hits: Int32Array, bytes: number, sampled: number): void {
    const totals = this.hits;
    const peaks = [0, 0];
    let at = 0;
    for (const { size, isSampled } of FAMILIES) {
      let most = peaks[isSampled ? 1 : 0]!;
      for (const end = at + size; at < end; at++) {
        const count = hits[at]!;
        totals[at]! += count;
        if (count > most) most = count;
      }
      peaks[isSampled ? 1 : 0] = most;
    }
    this.peaks[0]! += peaks[0]!;
    this.peaks[1]! += peaks[1]!;
    this.bytes += bytes;
    this.sampled += sampled;
  }

  copy({ hits, peaks, bytes, sampled }: HitTotals): void {
    this.hits.set(hits);
    this.peaks.set(peaks);
    this.bytes = bytes;
    this.sampled = sampled;
  }
}

/** A sliding window over the latest replies. Once full, it holds `span` to about 2 × `span` bytes. */
export class Window {
  #start = new HitTotals();
  #nextStart = new HitTotals();

  constructor(
    private readonly span: number,
    private readonly totals: HitTotals,
  ) {}

  /** The offset of the window's first byte. */
  get start(): number {
    return this.#start.bytes;
  }

  /** Moves the window's start if that is due. Call it before a reply is added to the totals. */
  slide(): void {
    if (this.totals.bytes - this.#nextStart.bytes < this.span) return;
    [this.#start, this.#nextStart] = [this.#nextStart, this.#start];
    this.#nextStart.copy(this.totals);
    if (this.span === 0) this.#start.copy(this.totals);
  }

  /** Returns upper bounds on the two leaders' scores, which is far cheaper than finding them. */
  ceilings(): Count[] {
    const now = this.totals;
    const then = this.#start;
    return [
      { hits: (now.peaks[0]! - then.peaks[0]!) | 0, guesses: now.bytes - then.bytes },
      { hits: (now.peaks[1]! - then.peaks[1]!) | 0, guesses: now.sampled - then.sampled },
    ];
  }

  /** Returns the best of the unsampled predictors, and the best of the sampled ones. */
  leaders(): Score[] {
    const now = this.totals.hits;
    const then = this.#start.hits;
    const leaders = this.ceilings().map(({ guesses }) => ({
      family: FAMILIES[0]!,
      index: 0,
      hits: 0,
      guesses,
    }));
    let first = 0;
    for (const family of FAMILIES) {
      const leader = leaders[family.isSampled ? 1 : 0]!;
      for (let at = first, end = first + family.size; at < end; at++) {
        const hits = (now[at]! - then[at]!) | 0;
        if (hits <= leader.hits) continue;
        leader.family = family;
        leader.index = at - first;
        leader.hits = hits;
      }
      first += family.size;
    }
    return leaders;
  }
}
