import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Fips } from '../../src/analysis/fips.js';
import { newArena } from '../../src/analysis/numerics/arena.js';
import { chiSquareTails } from '../../src/analysis/probability.js';
import { testRandomness } from '../../src/index.js';
import { blocksOf, noise } from '../helpers/reference.js';

/** FIPS 140-2, on a string of bits. */
function plainFips(primed: Buffer) {
  const bits = [...primed.subarray(4)].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  const runs = bits.match(/0+|1+/g);
  const nibbles = bits.match(/..../g);
  const squares = [...new Set(nibbles)].reduce(
    (sum, one) => sum + nibbles.filter((other) => other === one).length ** 2,
    0,
  );
  const bounds = [
    [2315, 2685],
    [1114, 1386],
    [527, 723],
    [240, 384],
    [103, 209],
    [103, 209],
  ];
  const countOf = (bit, length) =>
    runs.filter((run) => run[0] === bit && Math.min(run.length, 6) === length).length;
  const words = blocksOf(primed, 4);
  return {
    monobit: Number(Math.abs(bits.replaceAll('0', '').length - 10_000) >= 275),
    poker: Number(squares <= 1_563_175 || squares > 1_576_928),
    runs: Number(
      ['0', '1'].some((bit) =>
        bounds.some(
          ([least, most], at) => countOf(bit, at + 1) < least || countOf(bit, at + 1) > most,
        ),
      ),
    ),
    longRun: Number(runs.some((run) => run.length >= 26)),
    continuousRun: Number(words.some((word, at) => at > 0 && word.equals(words[at - 1]))),
  };
}

test('the FIPS tests follow the standard, on blocks near every limit', () => {
  const seen = new Set();
  const place = fc.oneof(fc.constantFrom(0, 4, 2496, 2500), fc.nat(2500));
  fc.assert(
    fc.property(
      fc.nat(),
      fc.nat(250),
      fc.constantFrom(0x00, 0x0f, 0x55, 0x81, 0xff),
      place,
      fc.nat(9),
      (seed, spoiled, filler, at, length) => {
        const block = noise(2504, seed);
        for (let count = 0; count < spoiled; count++) block[4 + 10 * count] = filler;
        block.fill(filler, at, Math.min(2504, at + length));
        const fips = new Fips();
        fips.add(block);
        expect(fips.counts).toMatchObject(plainFips(block));
        for (const entry of Object.entries(plainFips(block))) seen.add(String(entry));
      },
    ),
    { numRuns: 150 },
  );
  expect(seen.size).toBe(10);
});

test('the figures do not depend on how the input is cut', async () => {
  const bytes = noise(20_011);
  const whole = await testRandomness(bytes);
  for (const size of [1, 7, 2500, 2504]) {
    const pieces = async function* () {
      for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
    };
    expect(await testRandomness(pieces())).toEqual(whole);
  }
});

test('chi-square tails are those of the tables', () => {
  expect(chiSquareTails(310.457).above).toBeCloseTo(0.01, 5);
  expect(chiSquareTails(205.421).below).toBeCloseTo(0.01, 5);
  expect([chiSquareTails(0).above, chiSquareTails(1e9).above]).toEqual([1, 0]);
});

test('a run of 26 bits at any place fails a FIPS block, and one of 25 does not', () => {
  for (const first of [...Array(130).keys(), ...Array.from({ length: 20 }, (_, at) => 19_956 + at)])
    for (const [length, bit] of [25, 26].flatMap((n) => [0, 1].map((value) => [n, value]))) {
      const primed = noise(2504, first);
      const block = primed.subarray(4);
      for (let at = Math.max(0, first - 1); at <= first + length; at++) {
        block[at >> 3] &= ~(128 >> (at & 7));
        if (at >= first && at < first + length ? bit : !bit) block[at >> 3] |= 128 >> (at & 7);
      }
      const fips = new Fips();
      fips.add(primed);
      expect(fips.counts.longRun).toBe(Number(length === 26 && first + length <= 20_000));
    }
});

test("FIPS's runs are counted exactly, from a block's first bit to its last", () => {
  const { call, block, table, tally } = newArena({
    block: [Uint8Array, 2500],
    table: [BigUint64Array, 2 ** 14],
    tally: [Int32Array, 288],
  });
  call.fillRunTable(table.byteOffset);
  for (const end of [0x00, 0xff, 0x55, 0x7f, 0x80, 0xfe]) {
    // 600 bytes of 0x55 have the most runs that a counter must hold.
    block.set(noise(2500, end).fill(end, 0, 600).fill(end, 2498));
    tally.fill(0);
    call.fipsTally(block.byteOffset, table.byteOffset, tally.byteOffset);
    const bits = [...block].map((byte) => byte.toString(2).padStart(8, '0')).join('');
    const expected = Array(12).fill(0);
    for (const run of bits.match(/0+|1+/g)) expected[6 * run[0] + Math.min(run.length, 6) - 1]++;
    expect([...tally.subarray(16, 28)]).toEqual(expected);
  }
});

test('random bytes pass at any size, failed FIPS blocks and all', async () => {
  const failsFips = (bytes: Buffer) => {
    const fips = new Fips();
    fips.add(bytes);
    return fips.counts.failures > 0;
  };
  const small = Array.from({ length: 5000 }, (_, seed) => noise(2504 + (seed % 1500), seed));
  const unlucky = small.filter(failsFips);
  expect(unlucky.length).toBeGreaterThan(0);
  for (const bytes of [noise(1e7, 0), ...unlucky, ...small.filter((_, at) => at % 83 === 0)])
    expect((await testRandomness(bytes)).verdict).toBe('pass');
});

test.each([
  ['chiSquare', (byte) => (byte === 9 ? 10 : byte)],
  ['chiSquare', (_, at) => at * 167],
  ['mean', (byte, at) => (at % 40 ? byte : byte | 128)],
  ['serialCorrelation', (byte, at, bytes) => (at % 50 === 1 ? bytes[at - 1] : byte)],
  ['fips', (byte, at) => (at % 25_000 < 4 ? 0 : byte)],
])('%s fails where it should, case %#', async (figure, shape) => {
  const { verdict, failed } = await testRandomness(noise(500_000).map(shape));
  expect([verdict, failed]).toEqual(['fail', expect.arrayContaining([figure])]);
});
