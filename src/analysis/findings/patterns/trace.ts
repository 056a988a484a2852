import { sum } from '../../histogram.js';
import { transformOf, type Transform } from '../../numerics/fourier.js';

/** The bits in each sum that a trace takes. */
export const TRACE_BITS = 512;
const MOST_SUMS = 1 << 18;
/** Padding makes the sine's and the cosine's variances differ, by less than this. */
export const CUT_ALLOWANCE = 1.05;

/** The spectrum of a whole trace. Its power is about 1 in random bits. */
export interface TraceSpectrum {
  power: Float32Array;
  /** The frequency between two entries of `power`, in cycles a bit. */
  step: number;
  /** The bits in each sum, and in all. */
  blockBits: number;
  bits: number;
}

/** The sums of the bits along the whole sample. Whenever it is full, its blocks double in length. */
export class Trace {
  blockBits = TRACE_BITS;
  readonly #sums = new Float64Array(MOST_SUMS);
  #count = 0;
  #partSum = 0;
  #partBits = 0;
  #transform: Transform | undefined;

  /** `onFull` can still see the fast tones that longer blocks will hide. */
  constructor(private readonly onFull: () => void) {}

  get sums(): Float64Array {
    return this.#sums.subarray(0, this.#count);
  }

  add(sums: Float64Array): void {
    for (let at = 0; at < sums.length; at++) {
      if (this.#count === MOST_SUMS) this.#halve();
      this.#partSum += sums[at]!;
      this.#partBits += TRACE_BITS;
      if (this.#partBits < this.blockBits) continue;
      this.#sums[this.#count] = this.#partSum;
      this.#count++;
      this.#partSum = 0;
      this.#partBits = 0;
    }
  }

  spectrum(): TraceSpectrum {
    const { sums, blockBits } = this;
    const length = 2 ** Math.ceil(Math.log2(Math.max(2, sums.length)));
    if (this.#transform?.input.length !== 2 * length) this.#transform = transformOf(length);
    const { input } = this.#transform;
    const mean = sum(sums) / sums.length;
    input.fill(0);
    for (let at = 0; at < sums.length; at++) input[2 * at] = sums[at]! - mean;
    // The difference of two bins shows a tone between them. Its variance is the sum of 4 sin²(π at / length).
    const halves = 2 * sums.length - 1;
    const between = halves - Math.sin((Math.PI * halves) / length) / Math.sin(Math.PI / length);
    const bins = this.#transform.run();
    const power = new Float32Array(length);
    const usual = blockBits * CUT_ALLOWANCE;
    for (let at = 0; at < length; at += 2) {
      const re = bins[at]!;
      const im = bins[at + 1]!;
      power[at] = (re ** 2 + im ** 2) / (usual * sums.length);
      power[at + 1] = ((re - bins[at + 2]!) ** 2 + (im - bins[at + 3]!) ** 2) / (usual * between);
    }
    return { power, step: 1 / (2 * length * blockBits), blockBits, bits: sums.length * blockBits };
  }

  #halve(): void {
    this.onFull();
    const sums = this.#sums;
    this.#count /= 2;
    this.blockBits *= 2;
    for (let at = 0; at < this.#count; at++) sums[at] = sums[2 * at]! + sums[2 * at + 1]!;
  }
}
