import { onesOf, sum } from '../../histogram.js';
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
    const rawPower = this.#periodogram?.power() ?? new Float64Array(BLOCK_BITS / 2 + 1);
    const power = rawPower.slice();
    for (let start = 0; start < rest.length; start += BLOCK_BYTES)
      addBlock(rest.subarray(start, start + BLOCK_BYTES), transform, rawPower, power);
    // Bin 0 holds the bias, which would show at every lag. Give it the usual power instead.
    rawPower[0] = sum(rawPower.subarray(1)) / (rawPower.length - 1);
    const bits = this.#wholeBlocks * BLOCK_BITS + 8 * rest.length;
    const cut = bits % BLOCK_BITS;
    return {
      power,
      rawPower,
      blocks: Math.ceil(bits / BLOCK_BITS),
      bits,
      products: productsOf(rawPower, transform),
      pairsAt: (lag) => bits - cut + Math.max(0, cut - lag) + Math.max(0, cut + lag - BLOCK_BITS),
    };
  }
}

function addBlock(
  block: Uint8Array,
  transform: Transform,
  rawPower: Float64Array,
  power: Float64Array,
): void {
  loadCentred(block, transform.input);
  const bins = transform.run();
  for (let bin = 0; bin < power.length; bin++) {
    const re = bins[2 * bin]!;
    const im = bins[2 * bin + 1]!;
    const value = re * re + im * im;
    rawPower[bin]! += value / BLOCK_BITS;
    power[bin]! += value / mostUsualPower(8 * block.length, bin);
  }
}

/** The products at each lag are the transform of the power, whose upper half mirrors the lower. */
function productsOf(power: Float64Array, transform: Transform): Float64Array {
  const { input } = transform;
  const last = power.length - 1;
  input.fill(0);
  for (let bin = 0; bin <= last; bin++) input[2 * bin] = (bin % last ? 2 : 1) * power[bin]!;
  const sums = transform.run();
  const products = new Float64Array(last);
  for (let lag = 0; lag < last; lag++) products[lag] = sums[2 * lag]!;
  return products;
}

/** Allows for a block that is cut short, whose sine and cosine share the variance unevenly. */
function mostUsualPower(bits: number, bin: number): number {
  if (bits === BLOCK_BITS) return bits;
  return bits + Math.min(bits, 1 / Math.abs(Math.sin((2 * Math.PI * bin) / BLOCK_BITS)));
}

/** Writes the bits less their mean as real parts, and pads them with zeros. */
function loadCentred(bytes: Uint8Array, input: Float64Array): void {
  const bits = 8 * bytes.length;
  const mean = (2 * bytes.reduce((ones, byte) => ones + onesOf(byte), 0)) / bits;
  const centred = Float64Array.of(-mean, 2 - mean);
  input.fill(0);
  for (let at = 0; at < bits; at++) input[2 * at] = centred[(bytes[at >> 3]! >> (~at & 7)) & 1]!;
}
