import { grouped } from '../../../support/sizes.js';
import { sum } from '../../histogram.js';
import { PlaceCounter } from '../../numerics/bit-counts.js';
import { indexOfLargest, mostSurprising, type Signal } from '../evidence.js';
import { percent, rounded, shareOfOnes, usualCauses, type Finding } from '../finding.js';

const WIDTHS = Array.from({ length: 63 }, (_, at) => at + 2);
/** In bytes. The first holds whole words of the usual widths, and the others of all the rest. */
const USUAL_ROW = 48;
const OTHER_ROWS = Array.from({ length: 21 }, (_, at) => 4 * (23 + 2 * at));
/** Chance moves the chi-square of all places by up to this many standard deviations. */
const NOISE = 4;

/** Counts the ones in each place of a row of `rowBytes` bytes. */
export class RowCounts {
  /** For each place, in the order of the stream. */
  readonly ones: Float64Array;
  /** For each byte of the row. */
  readonly rows: Float64Array;

  constructor(readonly rowBytes: number) {
    this.ones = new Float64Array(8 * rowBytes);
    this.rows = new Float64Array(rowBytes);
  }

  /** Adds the page that the counter holds. It has `length` bytes, from `offset` in the stream. */
  add(counter: PlaceCounter, length: number, offset: number): void {
    const { rowBytes, ones, rows } = this;
    const firstColumn = offset % rowBytes;
    counter.addTo(ones, firstColumn);
    for (let at = 0; at < rowBytes; at++)
      rows[(firstColumn + at) % rowBytes]! += Math.ceil((length - at) / rowBytes);
  }
}

/** Looks for a biased place in words of 2 to 64 bits. */
export class Places {
  readonly #counts = [USUAL_ROW, ...OTHER_ROWS].map((rowBytes) => new RowCounts(rowBytes));
  readonly #counter = new PlaceCounter(OTHER_ROWS.at(-1)!);
  #bytes = 0;

  /** Counts the usual widths in every page, and the others only if `isSampled`. */
  add(bytes: Uint8Array, isSampled: boolean): void {
    this.#counter.load(bytes);
    for (const counts of this.#counts.slice(0, isSampled ? undefined : 1))
      counts.add(this.#counter, bytes.length, this.#bytes);
    this.#bytes += bytes.length;
  }

  strongest(): Signal | undefined {
    if (this.#bytes < 16) return undefined;
    const signals = WIDTHS.map((width) => {
      const counts = this.#counts.find(({ rowBytes }) => (8 * rowBytes) % width === 0)!;
      return placesSignal(counts, width, 8 * this.#bytes);
    });
    return mostSurprising(signals);
  }
}

/** Measures the places of words of `width` bits. Its gain is scaled up to `allBits`. */
export function placesSignal(counts: RowCounts, width: number, allBits: number): Signal {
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
  const ofOne = Math.max(power, bits[place]! * (2 * share - 1) ** 2) - 2 * Math.log(width);
  const excess = sum(squares) - (width - 1);
  const ofAll = excess - NOISE * Math.sqrt(2 * width);
  return {
    finding:
      ofAll > 2 * ofOne
        ? describeCells(width, Math.sqrt(excess / total) / 2)
        : describeBiasedBit(place, width, share),
    form: 'place',
    gain: (Math.max(ofOne, ofAll) * allBits) / total,
    strength: 2 * Math.abs(share - usual),
    power,
    degrees: 1,
    tries: width * WIDTHS.length,
  };
}

/** `place` counts from 0 in the order of the stream, in which a byte's bit 7 comes first. */
export function describeBiasedBit(place: number, width: number, share: number): Finding {
  const bit = ~place & 7;
  const inByte = width % 8 === 0 ? ` (bit ${bit} of its byte ${place >> 3})` : '';
  const which =
    width === 8
      ? `Bit ${bit} of each byte`
      : `Bit ${place} of each ${grouped(width)}-bit word, counting from 0 as they come${inByte},`;
  const { strength, text } = shareOfOnes(share);
  const cause = usualCauses(
    'a weak data line or cell',
    "a converter's bit that the noise does not cover",
  );
  const message = `${which} is 1 in ${text} of them, not half: ${cause}.`;
  return { kind: 'bias', message, strength, place, wordBits: width };
}

function describeCells(periodBits: number, deviation: number): Finding {
  const strength = rounded(deviation);
  const cause = usualCauses(
    'an array of unequal cells that are read in turn',
    'interference from a clock of that period',
  );
  const message = `In every ${grouped(periodBits)} bits, each place has its own share of ones, and those have a standard deviation of ${percent(strength)}: ${cause}.`;
  return { kind: 'bias', message, strength, periodBits };
}
