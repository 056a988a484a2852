import { histogramOf } from '../../histogram.js';
import { newArena } from '../../numerics/arena.js';

export const FEWEST_ROWS = 12;
/** Beyond this period, only constant bytes and steps of 1 are sought. */
export const LONGEST_FOR_ANY_STEP = 2100;

const NONE: number[] = [];

/** Finds the periods, from `shortest` to `longest`, at which a byte keeps one step for the fewest rows. */
export class SteadyColumns {
  /** How many periods have been tried for a known step. */
  work = 0;
  readonly #arena;
  /** For each value, where its offsets end in `seconds`, and which of them the last search tried. */
  readonly #ends = new Int32Array(256);
  readonly #from = new Int32Array(256);
  readonly #to = new Int32Array(256);

  constructor(
    sample: Uint8Array,
    private readonly shortest: number,
    private readonly longest: number,
  ) {
    this.#arena = newArena({
      bytes: [Uint8Array, FEWEST_ROWS * longest],
      /** The offsets at which a column's second row can lie. */
      seconds: [Int32Array, 2 * longest],
      periods: [Int32Array, longest],
    });
    const { bytes, seconds } = this.#arena;
    bytes.set(sample.subarray(0, bytes.length));
    if (longest > LONGEST_FOR_ANY_STEP) this.#sortByValue();
    else seconds.set(seconds.map((_, offset) => offset));
  }

  /** Returns the periods of the columns that begin at `first`, which must rise from call to call. */
  periodsFrom(first: number): number[] {
    const earliest = first + Math.max(first + 1, this.shortest);
    const latest = first + this.longest;
    if (this.longest <= LONGEST_FOR_ANY_STEP) return this.#try(first, earliest, latest + 1);
    // The second row's byte has one of two values, so only the offsets of those are tried.
    const value = this.#arena.bytes[first]!;
    const constant = this.#tryValue(first, value, earliest, latest);
    const counting = this.#tryValue(first, (value + 1) & 255, earliest, latest);
    return counting === NONE ? constant : [...constant, ...counting];
  }

  #tryValue(first: number, value: number, earliest: number, latest: number): number[] {
    const { seconds } = this.#arena;
    const end = this.#ends[value]!;
    let from = this.#from[value]!;
    let to = this.#to[value]!;
    while (from < end && seconds[from]! < earliest) from++;
    while (to < end && seconds[to]! <= latest) to++;
    this.#from[value] = from;
    this.#to[value] = to;
    this.work += to - from;
    return this.#try(first, from, to);
  }

  #try(first: number, from: number, to: number): number[] {
    const { call, bytes, seconds, periods } = this.#arena;
    const secondsAt = seconds.byteOffset + seconds.BYTES_PER_ELEMENT * from;
    const count = call.steadyPeriods(
      bytes.byteOffset,
      first,
      secondsAt,
      to - from,
      periods.byteOffset,
    );
    return count === 0 ? NONE : [...periods.subarray(0, count)];
  }

  #sortByValue(): void {
    const { bytes, seconds } = this.#arena;
    const counts = histogramOf(bytes.subarray(0, seconds.length));
    const ends = this.#ends;
    for (let value = 1; value < 256; value++) ends[value] = ends[value - 1]! + counts[value - 1]!;
    this.#from.set(ends);
    this.#to.set(ends);
    for (let offset = 0; offset < seconds.length; offset++) {
      seconds[ends[bytes[offset]!]!] = offset;
      ends[bytes[offset]!]!++;
    }
  }
}
