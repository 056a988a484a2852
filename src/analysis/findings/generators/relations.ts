import { chiSquareOf, histogramOf } from '../../histogram.js';
import { newArena, type Arena } from '../../numerics/arena.js';
import type { GeneratorFamily } from './family.js';

// If four states of a generator have a + b − c − d = 0 modulo its prime, the same sum of its outputs
// is 0 modulo their range two times in three. That holds for any range, and whether the output is a
// remainder or the top bits, so it finds random(2) and dice as well as random(256).

/** A sum of outputs that a generator keeps near 0. */
interface Relation extends GeneratorFamily {
  /** The offsets of the outputs that are added, and of those that are taken away. */
  plus: number[];
  minus: number[];
}

const lehmer = (multiplier: string, user: string): GeneratorFamily => {
  const name = `the congruential generator ${multiplier}x modulo 2,147,483,647, as in ${user}`;
  return { name, stateBits: 31 };
};

/** For a multiplier m, the offsets are the smallest with m^p + m^q = m^r + 1. */
const RELATIONS: Relation[] = [
  { ...lehmer('16,807', "Arduino's random()"), plus: [806, 1569], minus: [0, 2340] },
  { ...lehmer('48,271', "C++'s minstd_rand"), plus: [890, 1463], minus: [0, 1938] },
  {
    name: "a lagged Fibonacci generator with lags of 3 and 31 values, as in the C library's rand",
    plus: [0, 28],
    minus: [31],
  },
];

const MOST_SUMS = 4096;
/** Chi-square for each sum, beyond chance. A generator gives at least 1/9. */
const LEAST_UNEVENNESS = 0.06;
/** Chi-square's upper tail is then under e^−36. */
const EXPONENT = 36;
/** The sums that a generator leaves even must be this many times more so. */
const CONTRAST = 8;

let arena: Arena<{ head: Uint8Array; offsets: Int32Array; counts: Float64Array }> | undefined;

/** Names a known generator whose outputs, one a byte, are these values. */
export function knownGenerator(values: Uint8Array): GeneratorFamily | undefined {
  const counts = histogramOf(values.subarray(0, 2 * MOST_SUMS));
  const seen = counts.findLastIndex(Boolean) + 1 - counts.findIndex(Boolean);
  if (seen < 2) return undefined;
  return RELATIONS.find((relation) => holds(values, relation, seen));
}

function holds(values: Uint8Array, { plus, minus }: Relation, range: number): boolean {
  const offsets = [...plus, ...minus];
  const count = Math.min(MOST_SUMS, values.length - Math.max(...offsets) - 1);
  if (count < range) return false;
  const unevenness = (added: number[], taken: number[]): number =>
    chiSquareOf(sumsOf(values, added, taken, count, range)) - (range - 1);
  // Laurent and Massart's bound on chi-square, with room for the small counts of a short sample.
  const byChance = 2 * Math.sqrt(range * EXPONENT) + 2 * EXPONENT + range ** 2 / count;
  const found = unevenness(plus, minus);
  if (found < Math.max(byChance, LEAST_UNEVENNESS * count)) return false;
  // Noise that is skewed, periodic or correlated makes other sums uneven too.
  const moved = (some: number[]): number[] => some.map((offset, at) => offset + Number(at === 0));
  const controls = [
    unevenness(moved(plus), minus),
    unevenness(plus, moved(minus)),
    unevenness([0], [1]),
    ...offsets.flatMap((one, at) =>
      offsets.slice(0, at).map((other) => unevenness([one], [other])),
    ),
  ];
  return controls.every((control) => CONTRAST * control < found);
}

/** Counts the first `count` sums of the values at these offsets, modulo `range`. */
function sumsOf(
  values: Uint8Array,
  added: number[],
  taken: number[],
  count: number,
  range: number,
): Float64Array {
  arena ??= newArena({
    head: [Uint8Array, 2 * MOST_SUMS],
    offsets: [Int32Array, 4],
    counts: [Float64Array, 256],
  });
  const { call, head, offsets, counts } = arena;
  const terms = [...added, ...taken];
  head.set(values.subarray(0, head.length));
  offsets.set(terms);
  counts.fill(0);
  call.countSums(
    head.byteOffset,
    count,
    offsets.byteOffset,
    added.length,
    terms.length,
    range,
    counts.byteOffset,
  );
  return counts.slice(0, range);
}
