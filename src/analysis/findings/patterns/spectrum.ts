import { sum } from '../../histogram.js';
import { transformOf, type Transform } from '../../numerics/fourier.js';
import { periodogramOf, type Periodogram } from '../../numerics/periodogram.js';

export const BLOCK_BITS = 65_536;
const BLOCK_BYTES = BLOCK_BITS / 8;

/** The power of the bits at each frequency, and the products of bits at each lag. */
export interface Spectrum {
  /** The summed power at each number of cycles a block. Each block adds about 1. */
  power: Float64Array;
  /** The same, but a block that is cut short adds only its share of 1. */
  rawPower: Float64Array;
  blocks: number;
  bits: number;
  /** The sum of the products of the bits that lie `lag` apart, counting round each block's end. */
  products: Float64Array;
  /** Returns the number of those products. */
  pairsAt: (lag: number) => number;
}

/** Gathers a `Spectrum`, page by page. */
export class SpectrumMeter {
  #periodogram: Periodogram | undefined;
  #transform: Transform | undefined;
  #wholeBlocks = 0;

  /** A page is the eight blocks that the periodogram takes at once. */
  add(page: Uint8Array): void {
    this.#periodogram ??= periodogramOf(BLOCK_BITS);
    this.#periodogram.add(page);
    this.#wholeBlocks += 8;
  }

  /** Returns the spectrum so far, with the bytes after the last whole page. */
  including(rest: Uint8Array): Spectrum {
    this.#transform ??= transformOf(BLOCK_BITS);
    const transform = this.#transform;
    const total = this.#periodogram?.power() ?? new Float64Array(BLOCK_BITS / 2 + 1);
    const power = total.map((value) => value / BLOCK_BITS);
    for (let start = 0; start < rest.length; start += BLOCK_BYTES) {
      const block = rest.subarray(start, start + BLOCK_BYTES);
      loadCentred(block, transform.input);
      const bins = transform.run();
      for (let bin = 0; bin < total.length; bin++) {
        const value = bins[2 * bin]! ** 2 + bins[2 * bin + 1]! ** 2;
        total[bin]! += value;
        power[bin]! += value / mostUsualPower(8 * block.length, bin);
      }
    }
    // Bin 0 holds the bias, which would show at every lag. Give it the usual power instead.
    total[0] = sum(total.subarray(1)) / (total.length - 1);
    transform.input.fill(0);
    for (let bin = 0; bin < BLOCK_BITS; bin++)
      transform.input[2 * bin] = total[Math.min(bin, BLOCK_BITS - bin)]! / BLOCK_BITS;
    const inverse = transform.run();
    const bits = this.#wholeBlocks * BLOCK_BITS + 8 * rest.length;
    const cut = bits % BLOCK_BITS;
    return {
      power,
      rawPower: total.map((value) => value / BLOCK_BITS),
      blocks: Math.ceil(bits / BLOCK_BITS),
      bits,
      products: new Float64Array(BLOCK_BITS / 2).map((_, lag) => inverse[2 * lag]!),
      pairsAt: (lag) => bits - cut + Math.max(0, cut - lag) + Math.max(0, cut + lag - BLOCK_BITS),
    };
  }
}

/** Allows for a block that is cut short, whose sine and cosine share the variance unevenly. */
function mostUsualPower(bits: number, bin: number): number {
  if (bits === BLOCK_BITS) return bits;
  return bits + Math.min(bits, 1 / Math.abs(Math.sin((2 * Math.PI * bin) / BLOCK_BITS)));
}

/** Writes the bits less their mean as real parts, and pads them with zeros. */
function loadCentred(bytes: Uint8Array, input: Float64Array): void {
  const bits = 8 * bytes.length;
  input.fill(0);
  let total = 0;
  for (let at = 0; at < bits; at++) {
    input[2 * at] = 2 * ((bytes[at >> 3]! >> (~at & 7)) & 1);
    total += input[2 * at]!;
  }
  for (let at = 0; at < bits; at++) input[2 * at]! -= total / bits;
}
