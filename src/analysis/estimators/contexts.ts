export const LONGEST_CONTEXT = 16;
export const EMPTY_CONTEXT = 1;
export const NO_CONTEXT = 0;

/** What has followed each context, a context being the last few samples. They form a tree. */
export interface Contexts {
  /** The context that reaches one sample further back, or `NO_CONTEXT`. */
  extend(context: number, earlier: number, mayCreate: boolean): number;
  /** The commonest follower, the largest on a tie. */
  best(context: number): number;
  /** Its count; 0 for a context that nothing has followed. */
  bestCount(context: number): number;
  /** Returns 1 if this made a new entry. */
  add(context: number, follower: number, mayCreate: boolean): number;
}

export function contextsFor(symbols: number, mostContexts: number, mostEntries: number): Contexts {
  return symbols === 2 ? new BitContexts() : new HashedContexts(mostContexts, mostEntries);
}

/** All contexts of bits fit in one array. */
class BitContexts implements Contexts {
  readonly #counts = new Int32Array(4 << LONGEST_CONTEXT);

  extend(context: number, earlier: number): number {
    return 2 * context + earlier;
  }

  best(context: number): number {
    return (this.#counts[2 * context]! - this.#counts[2 * context + 1]! - 1) >>> 31;
  }

  bestCount(context: number): number {
    return this.#counts[2 * context + this.best(context)]!;
  }

  add(context: number, follower: number, mayCreate: boolean): number {
    const count = this.#counts[2 * context + follower]!;
    if (count === 0 && !mayCreate) return 0;
    this.#counts[2 * context + follower] = count + 1;
    return Number(count === 0);
  }
}

class HashedContexts implements Contexts {
  readonly #children: PairTable;
  readonly #counts: PairTable;
  /** 256 × the count + the follower, so that a plain maximum breaks ties rightly. */
  readonly #best: Uint32Array;
  #last = EMPTY_CONTEXT;

  constructor(mostContexts: number, mostEntries: number) {
    this.#children = new PairTable(mostContexts);
    this.#counts = new PairTable(mostEntries);
    this.#best = new Uint32Array(mostContexts + 2);
  }

  extend(context: number, earlier: number, mayCreate: boolean): number {
    const table = this.#children;
    const slot = table.find(context, earlier, mayCreate);
    if (table.cells[slot] === NO_CONTEXT && mayCreate) table.cells[slot] = ++this.#last;
    return table.cells[slot]!;
  }

  best(context: number): number {
    return this.#best[context]! & 0xff;
  }

  bestCount(context: number): number {
    return this.#best[context]! >>> 8;
  }

  add(context: number, follower: number, mayCreate: boolean): number {
    const table = this.#counts;
    const slot = table.find(context, follower, mayCreate);
    if (table.cells[slot] === 0 && !mayCreate) return 0;
    const count = ++table.cells[slot]!;
    this.#best[context] = Math.max(this.#best[context]!, 256 * count + follower);
    return Number(count === 1);
  }
}

/** An open-addressed table from (context, sample) to a number that starts at 0. */
class PairTable {
  /** Keys and values, in turn. */
  readonly cells: Int32Array;
  readonly #shift: number;

  constructor(most: number) {
    this.#shift = Math.clz32(Math.ceil(1.3 * most));
    this.cells = new Int32Array(2 << (32 - this.#shift));
  }

  /** The place of the pair's value in `cells`. */
  find(context: number, sample: number, mayCreate: boolean): number {
    const { cells } = this;
    const key = (context << 8) | sample;
    let at = 2 * (Math.imul(key, 0x9e3779b1) >>> this.#shift);
    while (cells[at] !== key && cells[at] !== 0) at = (at + 2) & (cells.length - 1);
    if (mayCreate) cells[at] = key;
    return at + 1;
  }
}
