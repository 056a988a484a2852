import { newArena } from './arena.js';
import type { SimdKernels } from './kernels.js';

// Most FFT packages take only powers of two, which a million is not, or only single precision, which
// would put some peaks on the wrong side of the test's threshold. numpy-ts takes three times as long.

/** A discrete Fourier transform of one length. Real and imaginary parts are interleaved. */
export interface Transform {
  input: Float64Array;
  /** Overwrites the input. The result is valid until the next run. */
  run(): Float64Array;
}

const RADIXES = [5, 4, 3, 2];

function radixesOf(length: number): number[] | undefined {
  const radixes = [];
  for (const radix of RADIXES) for (; length % radix === 0; length /= radix) radixes.push(radix);
  return length === 1 ? radixes : undefined;
}

function paddedLength(length: number): number {
  let padded = 2 * length - 1;
  while (!radixesOf(padded)) padded++;
  return padded;
}

/** Returns the bytes that a transform of this length needs. */
export function memoryOfTransform(length: number): number {
  return radixesOf(length) ? 48 * length : 64 * paddedLength(length) + 16 * length;
}

export function transformOf(length: number): Transform {
  return radixesOf(length) ? new Stockham(length) : new Bluestein(length);
}

/** Fills `roots` with the first powers of e^(−2πi / order). */
export function fillRoots(roots: Float64Array, order: number): Float64Array {
  // Two short tables and a product take a fifth of the time of a sine and a cosine each.
  const angles = Array.from({ length: 1024 }, (_, at) => (-2 * Math.PI * at) / order);
  const cosines = Float64Array.from(angles, Math.cos);
  const sines = Float64Array.from(angles, Math.sin);
  for (let base = 0; 2 * base < roots.length; base += 1024) {
    const cos = Math.cos((-2 * Math.PI * base) / order);
    const sin = Math.sin((-2 * Math.PI * base) / order);
    for (let at = 0; at < 1024 && 2 * (base + at) < roots.length; at++) {
      const to = 2 * (base + at);
      roots[to] = cos * cosines[at]! - sin * sines[at]!;
      roots[to + 1] = cos * sines[at]! + sin * cosines[at]!;
    }
  }
  return roots;
}

/** Stockham's FFT, for lengths with no prime factor above 5. */
class Stockham implements Transform {
  readonly input: Float64Array;
  readonly #spare: Float64Array;
  readonly #roots: Float64Array;
  readonly #simd: SimdKernels | undefined;

  constructor(private readonly length: number) {
    const points = [Float64Array, 2 * length] as const;
    const { simd, input, spare, roots } = newArena({ input: points, spare: points, roots: points });
    this.input = input;
    this.#spare = spare;
    this.#roots = fillRoots(roots, length);
    this.#simd = simd;
  }

  run(): Float64Array {
    const { length } = this;
    let from = this.input;
    let to = this.#spare;
    let stride = 1;
    const rootsAt = this.#roots.byteOffset;
    for (const radix of radixesOf(length)!) {
      if (this.#simd)
        this.#simd.fourierPass(from.byteOffset, to.byteOffset, rootsAt, length, radix, stride);
      else this.#pass(from, to, radix, stride);
      [from, to] = [to, from];
      stride *= radix;
    }
    return from;
  }

  #pass(from: Float64Array, to: Float64Array, radix: number, stride: number): void {
    const roots = this.#roots;
    const gap = this.length / radix;
    for (let at = 0; at < gap; at++) {
      const angle = at - (at % stride);
      for (let out = 0; out < radix; out++) {
        let re = 0;
        let im = 0;
        for (let term = 0; term < radix; term++) {
          const x = 2 * (at + term * gap);
          const root = (2 * (((term * out) % radix) * gap + angle * out)) % roots.length;
          re += from[x]! * roots[root]! - from[x + 1]! * roots[root + 1]!;
          im += from[x]! * roots[root + 1]! + from[x + 1]! * roots[root]!;
        }
        const y = 2 * (radix * angle + at - angle + out * stride);
        to[y] = re;
        to[y + 1] = im;
      }
    }
  }
}

/** Bluestein's FFT, for any other length: a convolution with a chirp. */
class Bluestein implements Transform {
  readonly input: Float64Array;
  readonly #padded: Transform;
  readonly #chirp: Float64Array;
  readonly #filter: Float64Array;

  constructor(length: number) {
    const size = paddedLength(length);
    this.#padded = transformOf(size);
    const { input } = this.#padded;
    this.input = input.subarray(0, 2 * length);
    this.#chirp = new Float64Array(2 * length);
    for (let at = 0; at < length; at++) {
      const angle = (Math.PI * ((at * at) % (2 * length))) / length;
      this.#chirp.set([Math.cos(angle), -Math.sin(angle)], 2 * at);
      for (const to of [at, (size - at) % size])
        input.set([Math.cos(angle) / size, Math.sin(angle) / size], 2 * to);
    }
    this.#filter = this.#padded.run().slice();
  }

  run(): Float64Array {
    const { input } = this.#padded;
    multiply(input, input, this.#chirp, 1, 1);
    input.fill(0, this.input.length);
    // The inverse transform is the forward one between two conjugations.
    multiply(input, this.#padded.run(), this.#filter, 1, -1);
    multiply(input, this.#padded.run(), this.#chirp, -1, 1);
    return this.input;
  }
}

/** Multiplies complex vectors. `before` = −1 conjugates `a`, and `after` = −1 the product. */
function multiply(
  to: Float64Array,
  a: Float64Array,
  b: Float64Array,
  before: number,
  after: number,
): void {
  for (let at = 0; at < b.length; at += 2) {
    const re = a[at]!;
    const im = before * a[at + 1]!;
    to[at] = re * b[at]! - im * b[at + 1]!;
    to[at + 1] = after * (re * b[at + 1]! + im * b[at]!);
  }
}
