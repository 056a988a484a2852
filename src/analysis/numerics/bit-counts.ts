import { PAGE_BYTES } from '../pages.js';
import { newArena } from './arena.js';

/** The kernel counts this many columns at once. */
const LANES = 16;

/** Counts the ones in each place of a page, when it is cut into rows. */
export class PlaceCounter {
  readonly #arena;
  #length = 0;

  constructor(longestRow: number) {
    this.#arena = newArena({
      page: [Uint8Array, PAGE_BYTES + LANES],
      totals: [Int32Array, 8 * (longestRow + LANES)],
    });
  }

  load(bytes: Uint8Array): void {
    this.#length = bytes.length;
    this.#arena.page.set(bytes);
    this.#arena.page.fill(0, bytes.length, bytes.length + LANES);
  }

  /** Adds the counts to `ones`, which has a row's places in the order of the stream. */
  addTo(ones: Float64Array, firstColumn: number): void {
    const rowBytes = ones.length / 8;
    const totals = this.#count(rowBytes);
    for (let at = 0; at < rowBytes; at++) {
      const from = indexOfTotal(at, 0);
      const to = 8 * ((firstColumn + at) % rowBytes);
      for (let bit = 0; bit < 8; bit++) ones[to + bit]! += totals[from + LANES * bit]!;
    }
  }

  #count(rowBytes: number): Int32Array {
    const { simd, page, totals } = this.#arena;
    totals.fill(0, 0, 8 * (rowBytes + LANES));
    if (simd) simd.onesByPlace(page.byteOffset, this.#length, rowBytes, totals.byteOffset);
    else
      for (let place = 0; place < 8 * this.#length; place++)
        totals[indexOfTotal((place >> 3) % rowBytes, place & 7)]! +=
          (page[place >> 3]! >> (~place & 7)) & 1;
    return totals;
  }
}

/** The totals are in groups of 16 columns, and within a group by the bit, from the stream's first. */
function indexOfTotal(column: number, bit: number): number {
  return 8 * (column - (column % LANES)) + LANES * bit + (column % LANES);
}
