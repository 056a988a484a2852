import { grouped } from '../../../support/sizes.js';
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
export class Scale {
  count = 0;
  total = 0;
  squares = 0;
  highest: Window = { sum: -Infinity, at: 0 };
  lowest: Window = { sum: Infinity, at: 0 };
  #last = 0;

  constructor(readonly bits: number) {}

  /** Takes the next blocks' sums, and overwrites them with those of blocks twice as long. */
  add(sums: Float64Array): Float64Array {
    let { total, squares } = this;
    let last = this.#last;
    let highest = this.highest.sum;
    let lowest = this.lowest.sum;
    const parity = this.count % 2;
    for (let at = 0; at < sums.length; at++) {
      const sum = sums[at]!;
      const pair = last + sum;
      total += sum;
      squares += sum * sum;
      last = sum;
      if ((at + parity) & 1) sums[at >> 1] = pair;
      if (pair <= highest && pair >= lowest) continue;
      this.#note(pair, this.count + at - 1);
      highest = this.highest.sum;
      lowest = this.lowest.sum;
    }
    this.total = total;
    this.squares = squares;
    this.#last = last;
    this.count += sums.length;
    return sums.subarray(0, (sums.length + parity) >> 1);
  }

  #note(sum: number, at: number): void {
    if (at < 0) return;
    if (sum > this.highest.sum) this.highest = { sum, at };
    if (sum < this.lowest.sum) this.lowest = { sum, at };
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
