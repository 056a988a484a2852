import { grouped } from '../../../support/sizes.js';
import { newArena } from '../../numerics/arena.js';
import { PAGE_BYTES } from '../../pages.js';
import { mostSurprising, type Signal } from '../evidence.js';
import { percent, rounded, shareOfOnes, usualCauses } from '../finding.js';

/** Over shorter blocks, drift could not be told from a correlation of neighbouring bits. */
const SHORTEST_DRIFT = 1024;
/** A stretch that is this long and this mild is the highest swell of a drift, not a burst. */
const SWELL = { leastShare: 1 / 50, mostStrength: 0.1 };
export const DRIFT_CAUSES = usualCauses(
  'a changing temperature or supply',
  'flicker (1/f) noise',
  'a trap that switches between two levels',
);
const BURST_CAUSES = usualCauses('interference', 'a dip in the supply', 'a warm-up');

/** The sum of the bits, as −1 and 1, in the two blocks that begin with block `at`. */
interface Window {
  sum: number;
  at: number;
}

/** What is kept of the sums of the bits in blocks of one length. */
export interface Scale {
  bits: number;
  count: number;
  total: number;
  squares: number;
  highest: Window;
  lowest: Window;
}

/** The length of the shortest blocks. */
export const WORD_BITS = 64;
/** Enough for any stream whose length a number can hold. */
const MOST_SCALES = 52;
/** The kernel's row for one scale has the figures in the order of `Scale`, and one of its own. */
const FIGURES = 8;

/** Sums the bits in blocks of 64, and of each doubling of that. */
export class Scales {
  readonly #arena = newArena({
    words: [Uint8Array, PAGE_BYTES],
    sums: [Float64Array, (8 * PAGE_BYTES) / WORD_BITS],
    rows: [Float64Array, FIGURES * MOST_SCALES],
  });
  #scales = 1;

  /** `onSums` sees the new sums of each length of block. They are valid only during the call. */
  constructor(private readonly onSums: (sums: Float64Array, blockBits: number) => void) {}

  /** Takes up to a page of whole words. */
  add(bytes: Uint8Array): void {
    const { call, words, sums } = this.#arena;
    let count = (8 * bytes.length) / WORD_BITS;
    words.set(bytes);
    call.sumWords(words.byteOffset, count, sums.byteOffset);
    for (let level = 0; count > 0; level++) {
      this.#scales = Math.max(this.#scales, level + 1);
      this.onSums(sums.subarray(0, count), WORD_BITS * 2 ** level);
      count = call.addToScale(sums.byteOffset, count, this.#row(level).byteOffset);
    }
  }

  /** Returns the figures so far, from the shortest blocks up. */
  result(): Scale[] {
    return Array.from({ length: this.#scales }, (_, level) => {
      const [
        count = 0,
        total = 0,
        squares = 0,
        highest = 0,
        highestAt = 0,
        lowest = 0,
        lowestAt = 0,
      ] = this.#row(level);
      return {
        bits: WORD_BITS * 2 ** level,
        count,
        total,
        squares,
        highest: { sum: highest, at: highestAt },
        lowest: { sum: lowest, at: lowestAt },
      };
    });
  }

  #row(level: number): Float64Array {
    return this.#arena.rows.subarray(FIGURES * level, FIGURES * (level + 1));
  }
}

/** Finds the stretch whose share of ones is furthest from that of the rest. */
export function strongestBurst(scales: Scale[], bits: number, mean: number): Signal | undefined {
  const usable = scales.filter(({ count }) => count >= 8);
  const signals = usable.map((scale): Signal => {
    const windowBits = 2 * scale.bits;
    const excessOf = ({ sum }: Window): number => Math.abs(sum - mean * windowBits);
    const { highest, lowest } = scale;
    const window = excessOf(highest) > excessOf(lowest) ? highest : lowest;
    const power = excessOf(window) ** 2 / (windowBits * (1 - windowBits / bits));
    const offset = (window.at * scale.bits) / 8;
    const length = windowBits / 8;
    const ones = shareOfOnes((1 + window.sum / windowBits) / 2);
    const figures = { strength: ones.strength, offset, length };
    const seen = `about ${grouped(length)} bytes from offset ${grouped(offset)}, ${ones.text} of the bits are 1`;
    const strength = excessOf(window) / windowBits;
    const tries = scale.count * usable.length;
    const measured = { form: 'burst', gain: power, strength, power, degrees: 1, tries } as const;
    if (windowBits >= SWELL.leastShare * bits && strength < SWELL.mostStrength) {
      const message = `The share of ones wanders, and in ${seen}: ${DRIFT_CAUSES}.`;
      return { finding: { kind: 'drift', message, ...figures }, ...measured };
    }
    const message = `In ${seen}, and other stretches may be alike: ${BURST_CAUSES}.`;
    return { finding: { kind: 'burst', message, ...figures }, ...measured };
  });
  return mostSurprising(signals);
}

/** Finds the length of block at which the share of ones varies most beyond chance. */
export function strongestDrift(scales: Scale[]): Signal | undefined {
  const usable = scales.filter(({ bits, count }) => bits >= SHORTEST_DRIFT && count >= 2);
  const signals = usable.map(({ bits, count, total, squares }): Signal => {
    const chiSquare = (squares - total ** 2 / count) / bits;
    const degrees = count - 1;
    const gain = Math.max(0, chiSquare - degrees);
    const strength = Math.sqrt(gain / (count * bits));
    const figure = rounded(strength / 2);
    const message = `The share of ones wanders by about ${percent(figure)} from one stretch of ${grouped(bits / 8)} bytes to another: ${DRIFT_CAUSES}.`;
    return {
      finding: { kind: 'drift', message, strength: figure, length: bits / 8 },
      form: 'drift',
      gain,
      strength,
      power: chiSquare / degrees,
      degrees,
      tries: usable.length,
    };
  });
  return mostSurprising(signals);
}
