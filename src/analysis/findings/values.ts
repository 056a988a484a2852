import { grouped } from '../../support/sizes.js';
import { bitShares, onesOf, sum } from '../histogram.js';
import { binomialTailBound, chiSquareTails } from '../probability.js';
import { CR, LF, type Census } from './census.js';
import { indexOfLargest, type Evidence, type Signal } from './evidence.js';
import { hexOf, ODDS, type Finding } from './finding.js';
import { describeBiasedBit } from './patterns/places.js';

const VALUES = [...Array(256).keys()];
const XON = 0x11;
const XOFF = 0x13;
/** A value with under this share of its expected count is missing, since a header may hold a few. */
const SCARCE = 0.1;
/** A link may lose up to this many values. More missing values come from the source itself. */
const FEW = 32;

const RAW_PORT = 'set the port raw, with "stty raw -echo -ixon -ixoff", and capture again';

const lacksTopBit = (missing: number[]): boolean =>
  missing.filter((value) => value >= 128).length === 128;

/** Returns how far counts are from being equal, which is about their number if they are by chance. */
function chiSquareOf(counts: Float64Array): number {
  const mean = sum(counts) / counts.length;
  return sum(counts.map((count) => (count - mean) ** 2 / mean));
}

/** Checks for random bytes that were cut to seven bits. Dice or a bell curve lack the top bit too. */
function areSevenBits(missing: number[], counts: Float64Array): boolean {
  const low = counts.subarray(0, 128);
  return lacksTopBit(missing) && chiSquareOf(low) < 250 + 0.04 * sum(low);
}

function causeOf(missing: number[], counts: Float64Array): string {
  const isDoubled = (value: number): boolean => counts[value]! > (1.4 * sum(counts)) / 256;
  if (areSevenBits(missing, counts))
    return 'the bytes have only seven bits, so set the port to eight data bits with no parity, or capture in binary';
  if (missing.length === 128 && missing.every((value) => onesOf(value ^ missing[0]!) % 2 === 0))
    return 'the bytes have seven bits and a parity bit, so set the port to eight data bits with no parity';
  if (missing.length > FEW) {
    const least = counts.findIndex(Boolean);
    const most = counts.findLastIndex(Boolean);
    const range = most - least < 256 - FEW ? `the values are ${least} to ${most}, so ` : '';
    return `${range}these are not whole random bytes; measure them with "getrnd assess"`;
  }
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
  if (missing.every((value) => value < 32 || value === 127))
    return `a terminal probably took them for control characters, so ${RAW_PORT}`;
  return 'look for a range that ends too soon, or a framing byte that the link removes';
}

/** Reports what the byte counts show: missing values, changed line ends and a bias. */
export function evidenceOfValues(census: Census): {
  missing?: Evidence;
  lineEnds?: Evidence;
  bias?: Signal;
} {
  const { counts } = census;
  const total = sum(counts);
  const missing = missingValues(counts, total);
  const lineEnds = changedLineEnds(census, total);
  // Lost or added values also bias the bits. Even them out, so that one fault is reported once.
  const explained = lineEnds || missing.length > 0 ? [CR, LF] : [];
  if (missing.length <= FEW) explained.push(...missing);
  const others = counts.filter((_, value) => !explained.includes(value));
  const evened = counts.map((count, value) =>
    explained.includes(value) ? sum(others) / others.length : count,
  );
  /** Each lost or added value, and what took its place, moves any mean by up to its share. */
  const damage = (finding: Finding, values: number): Evidence => {
    const strength = Math.min(1, (2 * values) / 256);
    const gain = 8 * census.bytes * strength ** 2;
    return { finding, shape: values > FEW ? 'range' : 'link', gain, strength };
  };
  return {
    missing:
      missing.length > 0 ? damage(describeMissing(missing, counts), missing.length) : undefined,
    lineEnds: lineEnds && damage(lineEnds, 1),
    bias: lacksTopBit(missing) ? undefined : bias(evened),
  };
}

/** Checks whether biased bits, or a correlation within a byte, would leave just these values out. */
export function areMissingByChance(counts: Float64Array, signals: Signal[]): boolean {
  const total = sum(counts);
  const missing = missingValues(counts, total);
  const lag = signals.find(({ finding }) => finding.lagBits! < 8)?.finding.lagBits;
  const isBiased = signals.some(({ finding }) => finding.kind === 'bias');
  if (lacksTopBit(missing) || (lag === undefined && !isBiased)) return false;
  const shares = bitShares(counts);
  const likelihoods = [(value: number): number => likelihoodOf(value, shares)];
  if (lag !== undefined) {
    // The changes between bits that lie a lag apart are then independent, as biased bits are.
    const changesOf = (value: number): number => (value ^ (value >> lag)) & (255 >> lag);
    const changes = new Float64Array(256);
    for (const value of VALUES) changes[changesOf(value)]! += counts[value]!;
    const changeShares = bitShares(changes).slice(0, 8 - lag);
    likelihoods.push((value) => likelihoodOf(changesOf(value), changeShares));
  }
  return likelihoods.some((likelihood) => missing.every((value) => likelihood(value) < 6 * SCARCE));
}

/** Returns how many times likelier a value is with these shares of ones than with fair bits. */
function likelihoodOf(value: number, shares: number[]): number {
  return shares.reduce(
    (product, share, bit) => 2 * product * ((value >> bit) & 1 ? share : 1 - share),
    1,
  );
}

/** Reports uneven counts, if the flaws that were found in the bits account for less than half of that. */
export function unevenValues({ counts }: Census, signals: Signal[]): Signal | undefined {
  const total = sum(counts);
  const chiSquare = chiSquareOf(counts);
  if (!(total >= 2500 && chiSquareTails(chiSquare).above < ODDS.uneven)) return undefined;
  const ratios = counts.map((count) => (256 * count) / total);
  const gain = 2 * sum(counts.map((count, value) => count * Math.log(ratios[value]! || 1))) - 255;
  if (signals.some((signal) => 2 * signal.gain > gain)) return undefined;
  const commonest = indexOfLargest(counts);
  const strength = ratios[commonest]! ** (1 / 8) - 1;
  const message = `The byte values are uneven, and ${hexOf(commonest)} comes ${ratios[commonest]!.toFixed(3)} times as often as it should: look for a converter's uneven steps, a remainder or a framing byte.`;
  const statistic = { power: chiSquare / 255, degrees: 255, tries: 1 };
  return { finding: { kind: 'bias', message }, shape: 'uneven', gain, strength, ...statistic };
}

function missingValues(counts: Float64Array, total: number): number[] {
  const scarce = VALUES.filter((value) => counts[value]! < (SCARCE * total) / 256);
  // Correct for the number of sets of this size, and for the 256 possible sizes.
  const sets = scarce.reduce((ways, _, at) => (ways * (256 - at)) / (at + 1), 256);
  const seen = sum(scarce.map((value) => counts[value]!));
  const chance = binomialTailBound(seen, total, scarce.length / 256);
  return scarce.length > 0 && sets * chance <= ODDS.missing ? scarce : [];
}

function describeMissing(missing: number[], counts: Float64Array): Finding {
  const cause = causeOf(missing, counts);
  const names = missing.length <= 12 ? missing.map(hexOf).join(', ') : '';
  const subject =
    missing.length === 1
      ? `The value ${names} is`
      : `${names ? `The values ${names}` : `${missing.length} of the 256 values`} are`;
  const nearly = missing.some((value) => counts[value]! > 0) ? 'nearly ' : '';
  return { kind: 'missing-values', message: `${subject} ${nearly}missing: ${cause}.` };
}

function changedLineEnds({ counts, crLfs, bytes }: Census, total: number): Finding | undefined {
  // Accept the rate that the counts of CR and LF predict too, as uneven counts are another fault.
  const chances = [2 ** -16, (counts[CR]! / total) * (counts[LF]! / total)];
  const chance = Math.min(Math.max(crLfs / bytes, Math.min(...chances)), Math.max(...chances));
  if (!(binomialTailBound(crLfs, bytes, chance) <= ODDS.lineEnds / 2)) return undefined;
  const cause =
    crLfs > chance * bytes
      ? 'a write in text mode probably turned each LF into CR LF, so write in binary mode, or set the port raw'
      : 'a read in text mode or a transfer as text probably turned each CR LF into LF, so copy in binary mode';
  const message = `CR LF occurs ${grouped(crLfs)} times, where chance gives about ${grouped(Math.round(bytes / 65_536))}: ${cause}.`;
  return { kind: 'line-ends', message };
}

function bias(counts: Float64Array): Signal | undefined {
  const total = sum(counts);
  const shares = bitShares(counts);
  // The odds are split over 18 tests: both tails, for each of the 8 bits and for all together.
  const isOff = (some: number[]): boolean =>
    binomialTailBound(total * sum(some), total * some.length, 0.5) <= ODDS.bias / 18;
  const off = [...shares.keys()].filter((bit) => isOff([shares[bit]!]));
  if (off.length === 0 && !isOff(shares)) return undefined;
  const deviations = shares.map((share) => Math.abs(share - 0.5));
  const worst = deviations.indexOf(Math.max(...deviations));
  const rest = shares.filter((_, bit) => bit !== worst);
  const isAlone = rest.every((share) => 3 * Math.abs(share - 0.5) < deviations[worst]!);
  const standsOut = !isOff(shares) || (off.includes(worst) && (isAlone || !isOff(rest)));
  const share = standsOut ? shares[worst]! : sum(shares) / 8;
  const strength = Math.abs(2 * share - 1);
  const message = standsOut
    ? describeBiasedBit(7 - worst, 8, share)
    : `${(100 * share).toFixed(3)}% of the bits are 1, not half: the source is biased, so look at its threshold, or turn its own correction on.`;
  const gain = (standsOut ? total : 8 * total) * strength ** 2;
  const statistic = { power: gain, degrees: 1, tries: 1 };
  const shape = standsOut ? 'place' : 'bias';
  return { finding: { kind: 'bias', message }, shape, gain, strength, ...statistic };
}
