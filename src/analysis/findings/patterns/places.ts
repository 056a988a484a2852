import { sum } from '../../histogram.js';
import type { BitCounts } from '../../numerics/bit-counts.js';
import { indexOfLargest, mostSurprising, type Signal } from '../evidence.js';

const WIDTHS = Array.from({ length: 63 }, (_, at) => at + 2);
/** In bytes. The first holds whole words of the usual widths, and the others of all the rest. */
const USUAL_ROW = 48;
const OTHER_ROWS = Array.from({ length: 21 }, (_, at) => 4 * (23 + 2 * at));

/** Counts the ones in each place of a row of `rowBytes` bytes. */
class RowCounts {
  /** For each place, in the order of the stream. */
  readonly ones: Float64Array;
  /** For each byte of the row. */
  readonly rows: Float64Array;

  constructor(readonly rowBytes: number) {
    this.ones = new Float64Array(8 * rowBytes);
    this.rows = new Float64Array(rowBytes);
  }

  add(bytes: Uint8Array, offset: number, counter: BitCounts): void {
    const { rowBytes, ones, rows } = this;
    const counts = counter.onesByPlace(bytes, rowBytes);
    const firstColumn = offset % rowBytes;
    for (let at = 0; at < rowBytes; at++) {
      const column = (firstColumn + at) % rowBytes;
      for (let bit = 0; bit < 8; bit++) ones[8 * column + bit]! += counts[8 * at + bit]!;
      rows[column]! += Math.ceil((bytes.length - at) / rowBytes);
    }
  }
}

/** `place` counts from 0 in the order of the stream, in which a byte's bit 7 comes first. */
export function describeBiasedBit(place: number, width: number, share: number): string {
  const bit = ~place & 7;
  const inByte = width % 8 === 0 ? ` (bit ${bit} of its byte ${place >> 3})` : '';
  const which =
    width === 8
      ? `Bit ${bit} of each byte`
      : `Bit ${place} of each ${width}-bit word, counting from 0 as they come${inByte},`;
  return `${which} is 1 in ${(100 * share).toFixed(3)}% of them, not half: look at that data line or that place in the sampling.`;
}

/** Looks for a biased place in words of 2 to 64 bits. */
export class Places {
  readonly #counts = [USUAL_ROW, ...OTHER_ROWS].map((rowBytes) => new RowCounts(rowBytes));
  #bytes = 0;

  constructor(private readonly counter: BitCounts) {}

  /** Counts the usual widths in every page, and the others only if `isSampled`. */
  add(page: Uint8Array, isSampled: boolean): void {
    for (const counts of this.#counts.slice(0, isSampled ? undefined : 1))
      counts.add(page, this.#bytes, this.counter);
    this.#bytes += page.length;
  }

  strongest(): Signal | undefined {
    if (this.#bytes < 16) return undefined;
    return mostSurprising(WIDTHS.map((width) => this.#strongestIn(width)));
  }

  #strongestIn(width: number): Signal {
    const counts = this.#counts.find(({ rowBytes }) => (8 * rowBytes) % width === 0)!;
    const ones = new Float64Array(width);
    const bits = new Float64Array(width);
    for (let place = 0; place < counts.ones.length; place++) {
      ones[place % width]! += counts.ones[place]!;
      bits[place % width]! += counts.rows[place >> 3]!;
    }
    const total = sum(bits);
    const usual = sum(ones) / total;
    const squares = ones.map((count, at) => (4 * (count - usual * bits[at]!) ** 2) / bits[at]!);
    const place = indexOfLargest(squares);
    const share = ones[place]! / bits[place]!;
    const power = squares[place]! / (1 - bits[place]! / total);
    // A biased place accounts for the bias that it gives the whole word too.
    const fromHalf = bits[place]! * (2 * share - 1) ** 2;
    const gain = Math.max(power, fromHalf, sum(squares) - (width - 1));
    return {
      finding: { kind: 'bias', message: describeBiasedBit(place, width, share) },
      shape: 'place',
      gain: (gain * 8 * this.#bytes) / total,
      strength: 2 * Math.abs(share - usual),
      power,
      degrees: 1,
      tries: width * WIDTHS.length,
    };
  }
}
