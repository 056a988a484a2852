import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { loadBitCounts, PLAIN_COUNTS } from '../../src/analysis/numerics/bit-counts.js';
import { BitStream } from '../../src/analysis/numerics/bit-stream.js';
import { transformOf } from '../../src/analysis/numerics/fourier.js';
import { Massey } from '../../src/analysis/numerics/massey.js';
import { periodogramOf } from '../../src/analysis/numerics/periodogram.js';
import { anchorsOf, MOST_WINDOWS, plainAnchorsOf } from '../../src/analysis/numerics/winnow.js';
import { bestScanner } from '../../src/entropy/health/wasm-scan.js';
import { noise } from '../helpers/reference.js';

/** Runs `compute` on the WebAssembly kernels, and then on the plain code. */
function bothWays<T>(compute: () => T): { kernel: T; plain: T } {
  const kernel = compute();
  vi.stubEnv('GETRND_NO_WASM', '1');
  try {
    return { kernel, plain: compute() };
  } finally {
    vi.unstubAllEnvs();
  }
}

test('the Fourier kernel agrees with the plain code, at every radix', () => {
  const { kernel, plain } = bothWays(() => {
    const transform = transformOf(5 * 4 * 3 * 2);
    transform.input.set(noise(240));
    return transform.run();
  });
  for (const [at, value] of kernel.entries()) expect(value).toBeCloseTo(plain[at], 8);
});

test('the linear complexity kernel agrees with the plain code', () => {
  const stream = new BitStream(noise(8192), 0, 65_536);
  const { kernel, plain } = bothWays(() => new Massey().complexities(stream, 500, 0));
  expect(kernel).toHaveLength(128);
  expect(kernel).toEqual(plain);
});

test.for([1, 6, 1001, MOST_WINDOWS])(
  'the winnowing kernel agrees with the plain code on %i windows',
  (windows) => {
    // The run has equal words, of which the first must win.
    const bytes = noise(windows + 64).fill(0x80, 10, 50);
    expect(anchorsOf(bytes, windows)).toEqual(plainAnchorsOf(bytes, windows));
  },
);

test('the periodogram kernel agrees with the plain code', () => {
  const { kernel, plain } = bothWays(() => {
    const periodogram = periodogramOf(256);
    periodogram.add(noise(256));
    return periodogram.power();
  });
  for (const [bin, power] of kernel.entries()) expect(power / plain[bin]).toBeCloseTo(1, 4);
});

test('the bit-counting kernels agree with the plain code, on full counters too', () => {
  const fast = loadBitCounts();
  expect(fast).not.toBe(PLAIN_COUNTS);
  fc.assert(
    fc.property(
      fc.nat(8192),
      fc.integer({ min: 1, max: 252 }),
      fc.boolean(),
      (words, row, isFull) => {
        const others = noise(8 * words, 'others');
        const bytes = isFull ? Buffer.alloc(8 * words, 255) : noise(8 * words);
        expect(fast.onesByPlace(bytes, row).join()).toBe(
          PLAIN_COUNTS.onesByPlace(bytes, row).join(),
        );
        expect(fast.differingBits(bytes, others)).toBe(PLAIN_COUNTS.differingBits(bytes, others));
      },
    ),
    { numRuns: 30, seed: 1, examples: [[8192, 48, true]] },
  );
});

test("counting bits does not upset the health tests' self-check", () => {
  const warn = vi.spyOn(process, 'emitWarning');
  loadBitCounts().differingBits(noise(65_536), noise(65_536, 'others'));
  bestScanner();
  expect(warn).not.toHaveBeenCalled();
});

test("the periodogram is the sum of eight blocks' powers, by the definition", () => {
  const length = 1024;
  const bytes = noise(length);
  const periodogram = periodogramOf(length);
  periodogram.add(bytes);
  const power = periodogram.power();
  for (const bin of [0, 1, 37, 511, 512]) {
    let expected = 0;
    for (let first = 0; first < 8 * length; first += length) {
      let re = 0;
      let im = 0;
      for (let at = first; at < first + length; at++) {
        const sign = bytes[at >> 3] & (128 >> (at & 7)) ? 1 : -1;
        re += sign * Math.cos((2 * Math.PI * bin * at) / length);
        im += sign * Math.sin((2 * Math.PI * bin * at) / length);
      }
      expected += re ** 2 + im ** 2;
    }
    expect(power[bin] / expected).toBeCloseTo(1, 4);
  }
});
