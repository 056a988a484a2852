export const LONGEST_CONTEXT = 16;
export const EMPTY_CONTEXT = 1;
export const NO_CONTEXT = 0;

/** Counts which samples have followed each context (the last few samples). Contexts form a tree. */
export class Contexts {
  readonly #children: PairTable;
  readonly #counts: PairTable;
  /** Each context's best follower, as 256 × count + value, so that the larger value wins a tie. */
  readonly #best: Uint32Array;
  #last = EMPTY_CONTEXT;

  constructor(most: number) {
    this.#children = new PairTable(most);
    this.#counts = new PairTable(most);
    this.#best = new Uint32Array(EMPTY_CONTEXT + most + 1);
  }

  /** Returns the context that reaches one sample further back, or `NO_CONTEXT`. */
  extend(context: number, earlier: number, mayCreate: boolean): number {
    const table = this.#children;
    const slot = table.find(context, earlier, mayCreate);
    if (table.cells[slot] === NO_CONTEXT && mayCreate) {
      this.#last++;
      table.cells[slot] = this.#last;
    }
    return table.cells[slot]!;
  }

  /** Returns the commonest follower, the largest on a tie. */
  best(context: number): number {
    return this.#best[context]! & 0xff;
  }

  /** Returns the commonest follower's count, or 0 if nothing has followed the context. */
  bestCount(context: number): number {
    return this.#best[context]! >>> 8;
  }

  /** Counts a follower. Returns 1 if that made a new entry, else 0. */
  add(context: number, follower: number, mayCreate: boolean): number {
    const table = this.#counts;
    const slot = table.find(context, follower, mayCreate);
    if (table.cells[slot] === 0 && !mayCreate) return 0;
    const count = table.cells[slot]! + 1;
    table.cells[slot] = count;
    this.#best[context] = Math.max(this.#best[context]!, 256 * count + follower);
    return Number(count === 1);
  }
}

/** An open-addressed table from (context, sample) to a number that starts at 0. */
class PairTable {
  /** Keys and values, interleaved. */
  cells: Int32Array;
  #shift: number;
  #used = 0;

  /** Sizes the table so that `pairs` entries leave it at most half full. It grows for more. */
  constructor(pairs: number) {
    this.#shift = Math.clz32(2 * pairs);
    this.cells = new Int32Array(2 << (32 - this.#shift));
  }

  /** Returns the index of the pair's value in `cells`. */
  find(context: number, sample: number, mayCreate: boolean): number {
    const key = (context << 8) | sample;
    let at = this.#placeOf(key);
    if (mayCreate && this.cells[at] === 0) {
      this.#used++;
      if (this.#used > 0.39 * this.cells.length) at = this.#grow(key);
      this.cells[at] = key;
    }
    return at + 1;
  }

  #placeOf(key: number): number {
    const { cells } = this;
    let at = 2 * (Math.imul(key, 0x9e3779b1) >>> this.#shift);
    while (cells[at] !== key && cells[at] !== 0) at = (at + 2) & (cells.length - 1);
    return at;
  }

  #grow(key: number): number {
    const old = this.cells;
    this.cells = new Int32Array(2 * old.length);
    this.#shift--;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      const to = this.#placeOf(old[from]!);
      this.cells[to] = old[from]!;
      this.cells[to + 1] = old[from + 1]!;
    }
    return this.#placeOf(key);
  }
}
