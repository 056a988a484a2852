import { sum } from '../../histogram.js';
import { indexOfLargest, mostSurprising, type Signal } from '../evidence.js';

const WIDTHS = Array.from({ length: 63 }, (_, at) => at + 2);
/** In 32-bit words. The first is a multiple of the usual widths, and the others of all the rest. */
const USUAL_PERIOD = 6;
const OTHER_PERIODS = Array.from({ length: 21 }, (_, at) => 23 + 2 * at);
const LOW_BITS = 0x11111111;
/** A nibble can count this many rows, and a byte 17 times as many. */
const NIBBLE_ROWS = 15;
const BYTE_ROWS = 17 * NIBBLE_ROWS;

/** Counts the ones in each place of a row of `period` 32-bit words. */
class RowCounts {
  /** For each place, in the order of the stream. */
  readonly ones: Float64Array;
  /** For each word. */
  readonly rows: Float64Array;

  constructor(readonly period: number) {
    this.ones = new Float64Array(32 * period);
    this.rows = new Float64Array(period);
  }

  add(words: Int32Array, firstWord: number): void {
    const { period } = this;
    for (let start = 0; start < period; start++) {
      const column = (firstWord + start) % period;
      for (let at = start; at < words.length; at += BYTE_ROWS * period)
        this.#addColumn(words, at, Math.min(words.length, at + BYTE_ROWS * period), column);
      this.rows[column]! += Math.max(0, Math.ceil((words.length - start) / period));
    }
  }

  /** Counts all 32 places at once, first in the nibbles of four words and then in the bytes of eight. */
  #addColumn(words: Int32Array, at: number, end: number, column: number): void {
    const { period, ones } = this;
    const bytes = BYTE_COUNTERS.fill(0);
    while (at < end) {
      let a = 0;
      let b = 0;
      let c = 0;
      let d = 0;
      for (const stop = Math.min(end, at + NIBBLE_ROWS * period); at < stop; at += period) {
        const word = words[at]!;
        a = (a + (word & LOW_BITS)) | 0;
        b = (b + ((word >> 1) & LOW_BITS)) | 0;
        c = (c + ((word >> 2) & LOW_BITS)) | 0;
        d = (d + ((word >> 3) & LOW_BITS)) | 0;
      }
      widen(a, 0);
      widen(b, 1);
      widen(c, 2);
      widen(d, 3);
    }
    for (let place = 0; place < 32; place++)
      ones[32 * column + place]! += (bytes[~place & 7]! >>> (place & 24)) & 255;
  }
}

/** For each bit of a byte, four counters: one for each byte of a word. */
const BYTE_COUNTERS = new Int32Array(8);

function widen(nibbles: number, bit: number): void {
  BYTE_COUNTERS[bit]! += nibbles & 0x0f0f0f0f;
  BYTE_COUNTERS[bit + 4]! += (nibbles >> 4) & 0x0f0f0f0f;
}

/** `place` counts from 0 in the order of the stream, in which a byte's bit 7 comes first. */
export function describeBiasedBit(place: number, width: number, share: number): string {
  const bit = ~place & 7;
  const inByte = width % 8 === 0 ? ` (bit ${bit} of its byte ${place >> 3})` : '';
  const which =
    width === 8
      ? `Bit ${bit} of each byte`
      : `Bit ${place} of each ${width}-bit word, counting from 0 as they come${inByte},`;
  return `${which} is 1 in ${(100 * share).toFixed(3)}% of them, not half: look at that data line or that place in the sampling, and hash these bytes before use.`;
}

/** Looks for a biased place in words of 2 to 64 bits. */
export class Places {
  readonly #counts = [USUAL_PERIOD, ...OTHER_PERIODS].map((period) => new RowCounts(period));
  #words = 0;

  /** Counts the usual widths in every page, and the others only if `isSampled`. */
  add(page: Int32Array, isSampled: boolean): void {
    for (const counts of this.#counts.slice(0, isSampled ? undefined : 1))
      counts.add(page, this.#words);
    this.#words += page.length;
  }

  strongest(): Signal | undefined {
    if (this.#words < 4) return undefined;
    return mostSurprising(WIDTHS.map((width) => this.#strongestIn(width)));
  }

  #strongestIn(width: number): Signal {
    const counts = this.#counts.find(({ period }) => (32 * period) % width === 0)!;
    const ones = new Float64Array(width);
    const bits = new Float64Array(width);
    for (let place = 0; place < counts.ones.length; place++) {
      ones[place % width]! += counts.ones[place]!;
      bits[place % width]! += counts.rows[place >> 5]!;
    }
    const total = sum(bits);
    const usual = sum(ones) / total;
    const squares = ones.map((count, at) => (4 * (count - usual * bits[at]!) ** 2) / bits[at]!);
    const place = indexOfLargest(squares);
    const share = ones[place]! / bits[place]!;
    const power = squares[place]! / (1 - bits[place]! / total);
    const gain = Math.max(power, sum(squares) - (width - 1));
    return {
      finding: { kind: 'bias', message: describeBiasedBit(place, width, share) },
      shape: 'place',
      gain: (gain * 32 * this.#words) / total,
      strength: 2 * Math.abs(share - usual),
      power,
      degrees: 1,
      tries: width * WIDTHS.length,
    };
  }
}
