import { grouped } from '../../support/sizes.js';
import { bitShares, onesOf, sum } from '../histogram.js';
import { binomialTailBound } from '../probability.js';
import { CR, LF, type Census } from './census.js';
import { hexOf, ODDS, type Finding } from './finding.js';

const VALUES = [...Array(256).keys()];
const [XON, XOFF] = [0x11, 0x13];
/** A value with under this share of its due counts as missing, since a header may hold a few. */
const SCARCE = 0.1;
/** So few values can be lost on the way. More than that is the shape of the source. */
const FEW = 32;

const RAW_PORT = 'set the port raw, with "stty raw -echo -ixon -ixoff", and capture again';

/** The first that fits names the cause. */
const CAUSES: [
  fits: (missing: number[], isDoubled: (value: number) => boolean) => boolean,
  cause: string,
][] = [
  [
    (missing) => missing.filter((value) => value >= 128).length === 128,
    'the bytes have only seven bits, so set the port to eight data bits with no parity, or capture in binary',
  ],
  [
    (missing) =>
      missing.length === 128 && missing.every((value) => onesOf(value ^ missing[0]!) % 2 === 0),
    'the bytes have seven bits and a parity bit, so set the port to eight data bits with no parity',
  ],
  [
    (missing) => missing.length > FEW,
    'these are not whole random bytes, so measure them with "getrnd assess"',
  ],
  [
    (missing) => missing.includes(XON) || missing.includes(XOFF),
    `a terminal probably took XON and XOFF for flow control, so ${RAW_PORT}`,
  ],
  [
    (missing, isDoubled) => missing.includes(CR) && isDoubled(LF),
    `a terminal probably turned each CR into LF, so ${RAW_PORT}`,
  ],
  [
    (missing, isDoubled) => missing.includes(LF) && isDoubled(CR),
    `a terminal probably turned each LF into CR, so ${RAW_PORT}`,
  ],
  [
    (missing) => missing.includes(CR) || missing.includes(LF),
    'CR or LF was probably dropped as a line end, so read the port raw and in binary mode, not by lines',
  ],
  [
    (missing) => missing.join() === '0',
    'the bytes probably passed through a string or a shell variable, so write them straight to a file',
  ],
  [
    (missing) => missing.every((value) => value < 32 || value === 127),
    `a terminal probably took them for control characters, so ${RAW_PORT}`,
  ],
  [() => true, 'look for a range that ends too soon, or a framing byte that the link removes'],
];

/** What the counts of the values show: missing ones, changed line ends, and a bias. */
export function findingsOfValues(census: Census): Finding[] {
  const { counts } = census;
  const total = sum(counts);
  const missing = missingValues(counts, total);
  const lineEnds = changedLineEnds(census, total);
  // A few lost or added values tilt the bits too, which is no second fault.
  const explained = lineEnds || missing.length > 0 ? [CR, LF] : [];
  if (missing.length <= FEW) explained.push(...missing);
  const others = counts.filter((_, value) => !explained.includes(value));
  const evened = counts.map((count, value) =>
    explained.includes(value) ? sum(others) / others.length : count,
  );
  const lacksTopBit = missing.filter((value) => value >= 128).length === 128;
  return [
    missing.length > 0 ? describeMissing(missing, counts, total) : undefined,
    lineEnds,
    lacksTopBit ? undefined : bias(evened),
  ].filter((finding) => finding !== undefined);
}

function missingValues(counts: Float64Array, total: number): number[] {
  const scarce = VALUES.filter((value) => counts[value]! < (SCARCE * total) / 256);
  // Any set of that size could have been the scarce one, and any size.
  const sets = scarce.reduce((ways, _, at) => (ways * (256 - at)) / (at + 1), 256);
  const chance = binomialTailBound(
    sum(scarce.map((value) => counts[value]!)),
    total,
    scarce.length / 256,
  );
  return scarce.length > 0 && sets * chance <= ODDS.missing ? scarce : [];
}

function describeMissing(missing: number[], counts: Float64Array, total: number): Finding {
  const isDoubled = (value: number): boolean => counts[value]! > (1.4 * total) / 256;
  const [, cause] = CAUSES.find(([fits]) => fits(missing, isDoubled))!;
  const names = missing.length <= 12 ? missing.map(hexOf).join(', ') : '';
  const subject =
    missing.length === 1
      ? `The value ${names} is`
      : `${names ? `The values ${names}` : `${missing.length} of the 256 values`} are`;
  const nearly = missing.some((value) => counts[value]! > 0) ? 'nearly ' : '';
  return { kind: 'missing-values', message: `${subject} ${nearly}missing: ${cause}.` };
}

function changedLineEnds({ counts, crLfs, bytes }: Census, total: number): Finding | undefined {
  // A source may be rich or poor in these two values, which is another fault.
  const chances = [2 ** -16, (counts[CR]! / total) * (counts[LF]! / total)];
  const [least, most] = [Math.min(...chances), Math.max(...chances)];
  const chance = Math.min(Math.max(crLfs / bytes, least), most);
  if (!(binomialTailBound(crLfs, bytes, chance) <= ODDS.lineEnds / 2)) return undefined;
  const cause =
    crLfs > chance * bytes
      ? 'a write in text mode probably turned each LF into CR LF, so write in binary mode, or set the port raw'
      : 'a read in text mode or a transfer as text probably turned each CR LF into LF, so copy in binary mode';
  const message = `CR LF occurs ${grouped(crLfs)} times, where chance gives about ${grouped(Math.round(bytes / 65_536))}: ${cause}.`;
  return { kind: 'line-ends', message };
}

function bias(counts: Float64Array): Finding | undefined {
  const total = sum(counts);
  const shares = bitShares(counts);
  // Both tails of the whole and of each position share the odds.
  const isOff = (some: number[]): boolean =>
    binomialTailBound(total * sum(some), total * some.length, 0.5) <= ODDS.bias / 18;
  const off = [...shares.keys()].filter((bit) => isOff([shares[bit]!]));
  if (off.length === 0 && !isOff(shares)) return undefined;
  const percent = (share: number): string => `${(100 * share).toFixed(3)}%`;
  const worst = shares.indexOf(
    shares.reduce((a, b) => (Math.abs(b - 0.5) > Math.abs(a - 0.5) ? b : a)),
  );
  const rest = shares.filter((_, bit) => bit !== worst);
  const isAlone = rest.every((share) => 3 * Math.abs(share - 0.5) < Math.abs(shares[worst]! - 0.5));
  const standsOut = !isOff(shares) || (off.includes(worst) && (isAlone || !isOff(rest)));
  const message = standsOut
    ? `Bit ${worst} of each byte is 1 in ${percent(shares[worst]!)} of them, not half: look at that data line or that place in the sampling, and hash these bytes before use.`
    : `${percent(sum(shares) / 8)} of the bits are 1, not half: the source is biased, so turn its own correction on, or measure it with "getrnd assess" and hash it.`;
  return { kind: 'bias', message };
}
