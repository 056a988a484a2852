import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { newArena } from '../../src/analysis/numerics/arena.js';
import { PlaceCounter } from '../../src/analysis/numerics/bit-counts.js';
import { BitStream } from '../../src/analysis/numerics/bit-stream.js';
import { transformOf } from '../../src/analysis/numerics/fourier.js';
import { Massey } from '../../src/analysis/numerics/massey.js';
import { periodogramOf } from '../../src/analysis/numerics/periodogram.js';
import { anchorsOf, MOST_WINDOWS, WINNOW_LAYOUT } from '../../src/analysis/numerics/winnow.js';
import { testRandomness } from '../../src/index.js';
import { bitAt, flawed, repeat } from '../helpers/flaws.js';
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

test('an arena has SIMD kernels, unless WebAssembly is turned off', () => {
  const { kernel, plain } = bothWays(() => newArena({}).simd !== undefined);
  expect([kernel, plain]).toEqual([true, false]);
});

test.for([
  ['random bytes', () => undefined],
  ['a repeat at an odd byte', (bytes) => bytes.copy(bytes, 69_001, 1000, 1040)],
  ['a repeat at an odd bit', repeat(400, 80_003)],
  ['a run', (bytes) => bytes.fill(7, 65_530, 65_545)],
  ['a word that is read twice', (bytes) => bytes.copyWithin(5013, 5001, 5013)],
])('the scalar kernels as JavaScript give the same result on %s', async ([, flaw]) => {
  const bytes = flawed(flaw, 70_001);
  const kernel = await testRandomness(bytes);
  vi.stubEnv('GETRND_NO_WASM', '1');
  const plain = await testRandomness(bytes).finally(() => vi.unstubAllEnvs());
  expect(plain).toEqual(kernel);
});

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

test.for([1, 6, 63, 64, 65, 1001, MOST_WINDOWS])(
  'the winnowing kernel agrees with the plain code on %i windows',
  (windows) => {
    // The run has equal words, of which the first must win.
    const { kernel, plain } = bothWays(() => {
      const arena = newArena({ ...WINNOW_LAYOUT, bytes: [Uint8Array, windows + 64] });
      arena.bytes.set(noise(windows + 64).fill(0x80, 10, 50));
      return anchorsOf(arena, arena.bytes, windows);
    });
    expect(kernel).toEqual(plain);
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

test('the ones are counted by their place, on full counters too', () => {
  const counters = bothWays(() => new PlaceCounter(252));
  fc.assert(
    fc.property(
      fc.nat(65_536),
      fc.integer({ min: 1, max: 252 }),
      fc.boolean(),
      (length, row, isFull) => {
        const bytes = isFull ? Buffer.alloc(length, 255) : noise(length);
        const expected = new Float64Array(8 * row);
        for (let at = 0; at < 8 * length; at++) expected[(at + 8) % (8 * row)] += bitAt(bytes, at);
        for (const counter of [counters.kernel, counters.plain]) {
          const ones = new Float64Array(8 * row);
          counter.load(bytes);
          counter.addTo(ones, 1);
          expect(ones.join()).toBe(expected.join());
        }
      },
    ),
    { numRuns: 30, seed: 1, examples: [[65_536, 48, true]] },
  );
});

test("the periodogram is the sum of eight blocks' powers, by the definition", () => {
  const length = 1024;
  const bytes = noise(length);
  const periodogram = periodogramOf(length);
  periodogram.add(bytes);
  const power = periodogram.power().map((value) => value * length);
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
