import { newArena } from '../numerics/arena.js';
import { PAGE_BYTES } from '../pages.js';

/** Random bytes have a run of this length once in 10^21. */
export const LONG_RUN = 10;
/** The counts of pairs move to wider numbers before they could overflow. */
const MOST_UNSETTLED = 2 ** 30;

/** A stretch of one value. */
export interface Run {
  value: number;
  offset: number;
  length: number;
}

/** What a census has counted. */
export interface Counts {
  bytes: number;
  values: Float64Array;
  /** The same without the long runs, so that padding does not look like a bias. */
  valuesOutsideRuns: Float64Array;
  /** For each pair of neighbouring bytes, at 256 times the first plus the second. */
  pairs: Float64Array;
  /** Of the steps from one byte to the next, modulo 256. */
  steps: Float64Array;
  /** Of the values that the bytes would have if their edges were moved by four bits. */
  shiftedValues: Float64Array;
  /** The sum of each byte times the next. */
  products: number;
  /** For each length from 3 to `LONG_RUN`, the runs of each value. The last row has all longer ones. */
  runs: Float64Array[];
  longestRun: Run;
  first: number;
  last: number;
}

/** Counts the pairs of neighbouring bytes, and the runs. The pairs give the single values too. */
export class Census {
  bytes = 0;
  readonly #arena = newArena({
    page: [Uint8Array, PAGE_BYTES],
    newPairs: [Int32Array, 65_536],
    pairs: [Float64Array, 65_536],
    histograms: [Float64Array, 3 * 256],
  });
  #products = 0;
  #unsettled = 0;
  #first = 0;
  readonly #runs = new RunCounts();
  /** The run that the next chunk may continue. */
  #open: Run = { value: 0, offset: 0, length: 0 };

  add(bytes: Uint8Array): void {
    const { call, page, newPairs } = this.#arena;
    for (let at = 0; at < bytes.length; at += PAGE_BYTES) {
      const chunk = page.subarray(0, bytes.length - at);
      chunk.set(bytes.subarray(at, at + PAGE_BYTES));
      if (this.bytes === 0) this.#first = chunk[0]!;
      else newPairs[this.#open.value + 256 * chunk[0]!]!++;
      call.countPairs(chunk.byteOffset, chunk.length, newPairs.byteOffset);
      this.#findRuns(chunk);
      this.bytes += chunk.length;
      this.#unsettled += chunk.length;
      if (this.#unsettled >= MOST_UNSETTLED) this.#settle();
    }
  }

  counts(): Counts {
    this.#settle();
    const { pairs, histograms } = this.#arena;
    const values = histograms.slice(0, 256);
    if (this.bytes > 0) values[this.#first]!++;
    const runs = this.#runs.copy();
    runs.add(this.#open);
    return {
      bytes: this.bytes,
      values,
      valuesOutsideRuns: values.map((count, value) => count - runs.bytesInLongRuns[value]!),
      pairs: pairs.slice(),
      steps: histograms.slice(256, 512),
      shiftedValues: histograms.slice(512),
      products: this.#products,
      runs: runs.byLength,
      longestRun: runs.longest,
      first: this.#first,
      last: this.#open.value,
    };
  }

  #settle(): void {
    const { call, newPairs, pairs, histograms } = this.#arena;
    this.#products += call.settlePairs(
      newPairs.byteOffset,
      pairs.byteOffset,
      histograms.byteOffset,
    );
    this.#unsettled = 0;
  }

  #findRuns(chunk: Uint8Array): void {
    let start = 0;
    while (start < chunk.length && chunk[start] === this.#open.value) start++;
    this.#open = { ...this.#open, length: this.#open.length + start };
    if (start === chunk.length) return;
    this.#runs.add(this.#open);
    let end = chunk.length - 1;
    while (end > start && chunk[end - 1] === chunk[end]) end--;
    this.#open = { value: chunk[end]!, offset: this.bytes + end, length: chunk.length - end };
    const nextTriple = (from: number): number =>
      this.#arena.call.nextTriple(chunk.byteOffset, from, end);
    for (let at = nextTriple(start); at < end; at = nextTriple(at)) {
      const first = at;
      while (chunk[at] === chunk[first]) at++;
      this.#runs.add({ value: chunk[first]!, offset: this.bytes + first, length: at - first });
    }
  }
}

export function countsOf(bytes: Uint8Array): Counts {
  const census = new Census();
  census.add(bytes);
  return census.counts();
}

class RunCounts {
  byLength = Array.from({ length: LONG_RUN + 1 }, () => new Float64Array(256));
  bytesInLongRuns = new Float64Array(256);
  longest: Run = { value: 0, offset: 0, length: 0 };

  add(run: Run): void {
    const { value, length } = run;
    if (length < 3) return;
    this.byLength[Math.min(length, LONG_RUN)]![value]!++;
    if (length >= LONG_RUN) this.bytesInLongRuns[value]! += length;
    if (length > this.longest.length) this.longest = run;
  }

  copy(): RunCounts {
    const { byLength, bytesInLongRuns, longest } = this;
    return Object.assign(new RunCounts(), structuredClone({ byLength, bytesInLongRuns, longest }));
  }
}

/** Counts the places where `value` follows itself within a run of at least `shortest`. */
export function pairsInRuns(counts: Counts, value: number, shortest: number): number {
  const { values, valuesOutsideRuns, runs } = counts;
  let pairs = values[value]! - valuesOutsideRuns[value]! - runs[LONG_RUN]![value]!;
  for (let length = shortest; length < LONG_RUN; length++)
    pairs += (length - 1) * runs[length]![value]!;
  return pairs;
}
