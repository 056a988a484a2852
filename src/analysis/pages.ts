export const PAGE_BYTES = 65_536;

/** Cuts a stream into pages, so that no result depends on how its chunks were cut. */
export class Pages {
  /** The number of whole pages so far. */
  count = 0;
  readonly #page: Uint8Array;
  #filled = 0;

  /** The page that `onPage` gets is valid only during the call. */
  constructor(
    private readonly onPage: (page: Uint8Array) => void,
    pageBytes = PAGE_BYTES,
  ) {
    this.#page = new Uint8Array(pageBytes);
  }

  add(bytes: Uint8Array): void {
    const page = this.#page;
    for (let at = 0; at < bytes.length;) {
      const part = bytes.subarray(at, at + page.length - this.#filled);
      at += part.length;
      // A whole page needs no copy, if it can be read as words.
      const isInPlace = part.length === page.length && part.byteOffset % 4 === 0;
      if (!isInPlace) page.set(part, this.#filled);
      this.#filled += part.length;
      if (this.#filled < page.length) return;
      this.onPage(isInPlace ? part : page);
      this.count++;
      this.#filled = 0;
    }
  }

  /** The bytes after the last whole page. */
  get rest(): Uint8Array {
    return this.#page.subarray(0, this.#filled);
  }
}

/** Which pages a costly test takes: all of the first ones, and then one in so many. */
export interface Sampling {
  first: number;
  oneIn: number;
}

export const isSampled = (page: number, { first, oneIn }: Sampling): boolean =>
  page < first || page % oneIn === 0;
