import { newArena } from './arena.js';
import { fillRoots, transformOf } from './fourier.js';

/** Sums the power spectra of blocks of bits, each bit taken as −1 or 1. */
export interface Periodogram {
  /** Takes eight blocks, and so as many bytes as a block has bits. */
  add(bytes: Uint8Array): void;
  /** Returns the summed power at 0 to half a cycle a bit. A random block adds about 1 to each. */
  power(): Float64Array;
}

/** `length` is a block's bits, and a power of 4. */
export function periodogramOf(length: number): Periodogram {
  return kernelPeriodogram(length) ?? plainPeriodogram(length);
}

/** Two real blocks make one complex one. Their powers add up to the mean of two mirrored bins. */
function folded(length: number, powerAt: (bin: number) => number): Float64Array {
  const power = new Float64Array(length / 2 + 1);
  return power.map((_, bin) => (powerAt(bin) + powerAt((length - bin) % length)) / (2 * length));
}

function plainPeriodogram(length: number): Periodogram {
  const transform = transformOf(length);
  const power = new Float64Array(length);
  return {
    add(bytes) {
      for (let first = 0; first < 8 * length; first += 2 * length) {
        for (let at = 0; at < 2 * length; at++) {
          const bit = first + (at >> 1) + (at & 1) * length;
          transform.input[at] = 2 * ((bytes[bit >> 3]! >> (~bit & 7)) & 1) - 1;
        }
        const spectrum = transform.run();
        for (let at = 0; at < 2 * length; at++) power[at >> 1]! += spectrum[at]! ** 2;
      }
    },
    power: () => folded(length, (bin) => power[bin]!),
  };
}

function kernelPeriodogram(length: number): Periodogram | undefined {
  const { simd, points, power, twiddles, input } = newArena({
    points: [Float32Array, 8 * length],
    power: [Float64Array, length],
    twiddles: [Float32Array, 2 * length],
    input: [Uint8Array, length],
  });
  if (simd === undefined) return undefined;
  fillTwiddles(twiddles, length);
  const reversed = (bin: number): number => {
    let digits = 0;
    for (let place = 1; place < length; place *= 4) digits = 4 * digits + ((bin / place) & 3);
    return digits;
  };
  return {
    add(bytes) {
      input.set(bytes);
      simd.addPowerSpectra(
        input.byteOffset,
        points.byteOffset,
        twiddles.byteOffset,
        power.byteOffset,
        length,
      );
    },
    power: () => folded(length, (bin) => power[reversed(bin)]!),
  };
}

/** Lays the factors out in the order in which each pass reads them. */
function fillTwiddles(twiddles: Float32Array, length: number): void {
  const roots = fillRoots(new Float64Array(2 * length), length);
  let at = 0;
  for (let stride = 1; stride < length; stride *= 4) {
    for (let angle = 0; angle < length / 4; angle += stride) {
      for (let multiple = 1; multiple <= 3; multiple++) {
        twiddles[at] = roots[2 * angle * multiple]!;
        twiddles[at + 1] = roots[2 * angle * multiple + 1]!;
        at += 2;
      }
    }
  }
}
