import { grouped } from '../../support/sizes.js';
import { bitShares, chiSquareOf, onesOf, sum } from '../histogram.js';
import { binomialTailBound, chiSquareTails } from '../probability.js';
import { weightOf } from './causes.js';
import type { Counts } from './census.js';
import { indexOfLargest, type Evidence, type Signal } from './evidence.js';
import {
  hexOf,
  ODDS,
  percent,
  rounded,
  shareOfOnes,
  usualCauses,
  type Finding,
} from './finding.js';
import { describeBiasedBit } from './patterns/places.js';
import { describeCommonWord } from './words/stutter.js';

const VALUES = [...Array(256).keys()];
const LF = 10;
const CR = 13;
const XON = 0x11;
const XOFF = 0x13;
/** A value with under this share of its expected count is missing, since a header may hold a few. */
export const SCARCE = 0.1;
/** A link may lose up to this many values. More missing values come from the source itself. */
export const FEW_MISSING = 32;
/** One value is the whole flaw if it has this share of the excess chi-square. */
const ONE_VALUE = 0.9;

const RAW_PORT = 'set the port raw, with "stty raw -echo -ixon -ixoff", and capture again';

const lacksTopBit = (missing: number[]): boolean =>
  missing.filter((value) => value >= 128).length === 128;

const hasParityBit = (missing: number[]): boolean =>
  missing.length === 128 && missing.every((value) => onesOf(value ^ missing[0]!) % 2 === 0);

function causeOf(missing: number[], counts: Float64Array): string {
  const isDoubled = (value: number): boolean => counts[value]! > (1.4 * sum(counts)) / 256;
  if (lacksTopBit(missing))
    return `the bytes have only seven bits, and ${usualCauses('a port that is not set to eight data bits', 'a capture as text', 'samples of that width')}`;
  if (hasParityBit(missing))
    return 'the bytes have seven bits and a parity bit, so set the port to eight data bits with no parity';
  if (missing.length > FEW_MISSING)
    return usualCauses('a stuck data line', 'samples that do not fill their bytes');
  const areControls = missing.every((value) => value < 32 || value === 127);
  if (!areControls)
    return usualCauses(
      'a range that ends too soon',
      "a converter's missing codes",
      'a framing byte that the link removes',
    );
  if (missing.includes(XON) || missing.includes(XOFF))
    return `a terminal probably took XON and XOFF for flow control, so ${RAW_PORT}`;
  if (missing.includes(CR) && isDoubled(LF))
    return `a terminal probably turned each CR into LF, so ${RAW_PORT}`;
  if (missing.includes(LF) && isDoubled(CR))
    return `a terminal probably turned each LF into CR, so ${RAW_PORT}`;
  if (missing.includes(CR) || missing.includes(LF))
    return 'CR or LF was probably dropped as a line end, so read the port raw and in binary mode, not by lines';
  if (missing.join() === '0')
    return 'the bytes probably passed through a string or a shell variable, so write them straight to a file';
  return `a terminal probably took them for control characters, so ${RAW_PORT}`;
}

/** Reports what the byte counts show: missing values, changed line ends and a bias. */
export function evidenceOfValues(
  census: Counts,
  share: number,
): {
  missing?: Evidence;
  lineEnds?: Evidence;
  bias?: Signal;
} {
  const counts = census.valuesOutsideRuns;
  const total = sum(counts);
  const missing = missingValues(counts, total, share);
  const lineEnds = changedLineEnds(census, total, share);
  // Lost or added values also bias the bits. Even them out, so that one fault is reported once.
  const explained = lineEnds || missing.length > 0 ? [CR, LF] : [];
  if (missing.length <= FEW_MISSING) explained.push(...missing);
  const others = counts.filter((_, value) => !explained.includes(value));
  const evened = counts.map((count, value) =>
    explained.includes(value) ? sum(others) / others.length : count,
  );
  /** Each lost or added value, and what took its place, moves any mean by up to its share. */
  const damage = (finding: Finding, values: number): Evidence => {
    const strength = Math.min(1, (2 * values) / 256);
    const gain = 8 * census.bytes * strength ** 2;
    return { finding, form: values > FEW_MISSING ? 'range' : 'link', gain, strength };
  };
  return {
    missing:
      missing.length > 0 ? damage(describeMissing(missing, counts), missing.length) : undefined,
    lineEnds: lineEnds && damage(lineEnds, 1),
    bias: lacksTopBit(missing) ? undefined : bias(evened, census.values, share),
  };
}

/** Checks whether the flaws that were found in the bits would leave these values out. */
export function areMissingByChance(missing: number[], census: Counts, flaws: Evidence[]): boolean {
  if (flaws.length === 0 || lacksTopBit(missing) || hasParityBit(missing)) return false;
  const areCopies = flaws.some(({ form, gain }) => form !== 'bias' && gain > 4 * census.bytes);
  if (missing.length > FEW_MISSING || areCopies) return true;
  // A link loses whole bytes, but a value that the source seldom gives is rare at any alignment.
  const shifted = census.shiftedValues;
  const shares = bitShares(census.valuesOutsideRuns);
  const likelihoods = [
    (value: number): number => (256 * shifted[value]!) / census.bytes,
    (value: number): number => likelihoodOf(value, shares),
  ];
  return likelihoods.some((likelihood) => missing.every((value) => likelihood(value) < 3 * SCARCE));
}

/** Returns how many times likelier a value is with these shares of ones than with fair bits. */
function likelihoodOf(value: number, shares: number[]): number {
  return shares.reduce(
    (product, share, bit) => 2 * product * ((value >> bit) & 1 ? share : 1 - share),
    1,
  );
}

/** Reports uneven counts, unless a flaw that was already found accounts for most of that. */
export function unevenValues(census: Counts, signals: Signal[], share: number): Signal | undefined {
  const counts = census.valuesOutsideRuns;
  const total = sum(counts);
  const chiSquare = chiSquareOf(counts);
  if (!(total >= 2500 && chiSquareTails(chiSquare).above < share * ODDS.uneven)) return undefined;
  const ratios = counts.map((count) => (256 * count) / total);
  const gain = 2 * sum(counts.map((count, value) => count * Math.log(ratios[value]! || 1))) - 255;
  if (signals.some((signal) => 1.5 * weightOf(signal) > gain)) return undefined;
  const commonest = indexOfLargest(counts);
  const ofOthers = chiSquareOf(counts.filter((_, value) => value !== commonest)) - 254;
  const isOneValue = ofOthers < (1 - ONE_VALUE) * (chiSquare - 255);
  return {
    finding: isOneValue
      ? describeCommonWord([commonest], census.values[commonest]!, census.bytes)
      : describeUneven(Math.sqrt((chiSquare - 255) / total)),
    form: 'uneven',
    gain,
    strength: ratios[commonest]! ** (1 / 8) - 1,
    power: chiSquare / 255,
    degrees: 255,
    tries: 1,
  };
}

function describeUneven(deviation: number): Finding {
  const strength = rounded(deviation);
  const cause = usualCauses(
    "a converter's uneven steps",
    'a remainder of a wider number',
    'noise that is too narrow for a byte',
  );
  const message = `The byte values are uneven, and beyond chance their counts have a standard deviation of ${percent(strength)}: ${cause}.`;
  return { kind: 'bias', message, strength };
}

function missingValues(counts: Float64Array, total: number, share: number): number[] {
  const scarce = VALUES.filter((value) => counts[value]! < (SCARCE * total) / 256);
  // Correct for the number of sets of this size, and for the 256 possible sizes.
  const sets = scarce.reduce((ways, _, at) => (ways * (256 - at)) / (at + 1), 256);
  const seen = sum(scarce.map((value) => counts[value]!));
  const chance = binomialTailBound(seen, total, scarce.length / 256);
  return scarce.length > 0 && sets * chance <= share * ODDS.missing ? scarce : [];
}

function describeMissing(missing: number[], counts: Float64Array): Finding {
  const cause = causeOf(missing, counts);
  const names = missing.length <= 12 ? missing.map(hexOf).join(', ') : '';
  const subject =
    missing.length === 1
      ? `The value ${names} is`
      : `${names ? `The values ${names}` : `${missing.length} of the 256 values`} are`;
  const nearly = missing.some((value) => counts[value]! > 0) ? 'nearly ' : '';
  const message = `${subject} ${nearly}missing: ${cause}.`;
  return { kind: 'missing-values', message, count: missing.length, values: missing };
}

function changedLineEnds(census: Counts, total: number, share: number): Finding | undefined {
  const { valuesOutsideRuns: counts, bytes } = census;
  const crLfs = census.pairs[256 * CR + LF]!;
  // Accept the rate that the counts of CR and LF predict too, as uneven counts are another fault.
  const chances = [2 ** -16, (counts[CR]! / total) * (counts[LF]! / total)];
  const chance = Math.min(Math.max(crLfs / bytes, Math.min(...chances)), Math.max(...chances));
  if (!(binomialTailBound(crLfs, bytes, chance) <= (share * ODDS.lineEnds) / 2)) return undefined;
  const cause =
    crLfs > chance * bytes
      ? 'a write in text mode probably turned each LF into CR LF, so write in binary mode, or set the port raw'
      : 'a read in text mode or a transfer as text probably turned each CR LF into LF, so copy in binary mode';
  const expected = Math.round(bytes / 65_536);
  const message = `CR LF occurs ${grouped(crLfs)} times, where chance gives about ${grouped(expected)}: ${cause}.`;
  return { kind: 'line-ends', message, count: crLfs, expected };
}

/** Looks for a bias in `counts`, and gives its figure for `all` the bytes. */
function bias(counts: Float64Array, all: Float64Array, oddsShare: number): Signal | undefined {
  const total = sum(counts);
  const shares = bitShares(counts);
  // The odds are split over 18 tests: both tails, for each of the 8 bits and for all together.
  const isOff = (some: number[]): boolean =>
    binomialTailBound(total * sum(some), total * some.length, 0.5) <= (oddsShare * ODDS.bias) / 18;
  const off = [...shares.keys()].filter((bit) => isOff([shares[bit]!]));
  if (off.length === 0 && !isOff(shares)) return undefined;
  const deviations = shares.map((share) => Math.abs(share - 0.5));
  const worst = deviations.indexOf(Math.max(...deviations));
  const rest = shares.filter((_, bit) => bit !== worst);
  const isAlone = rest.every((share) => 3 * Math.abs(share - 0.5) < deviations[worst]!);
  const standsOut = !isOff(shares) || (off.includes(worst) && (isAlone || !isOff(rest)));
  const share = standsOut ? shares[worst]! : sum(shares) / 8;
  const strength = Math.abs(2 * share - 1);
  const overall = bitShares(all);
  const finding = standsOut
    ? describeBiasedBit(7 - worst, 8, overall[worst]!)
    : describeBias(sum(overall) / 8);
  const gain = (standsOut ? total : 8 * total) * strength ** 2;
  const statistic = { power: gain, degrees: 1, tries: 1 };
  const form = standsOut ? 'place' : 'bias';
  return { finding, form, gain, strength, ...statistic };
}

function describeBias(share: number): Finding {
  const { strength, text } = shareOfOnes(share, 3);
  const cause = usualCauses(
    'a threshold that is off centre',
    "a source's own correction that is turned off",
  );
  return { kind: 'bias', message: `${text} of the bits are 1, not half: ${cause}.`, strength };
}
