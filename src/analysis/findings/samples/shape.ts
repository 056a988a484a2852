import { histogramOf, shannonEntropy, sum } from '../../histogram.js';
import { percent, rounded, usualCauses, type Finding, type Moments } from '../finding.js';

/** An end of the range is clipped if it has this many times the samples of the values beside it. */
const CLIPPED = 2;
const LONGEST_FRAME = 8;
/** The places of a frame differ if knowing the place tells this many bits about a value. */
const FRAME_BITS = 0.3;
const FRAME_SAMPLES = 2 ** 17;

/** The number that each byte value stands for. */
export type Levels = Float64Array;

/** Reads the bytes as signed if they gather on both sides of 0, with none far from it. */
export function levelsOf(counts: Float64Array): Levels {
  const far = sum(counts.subarray(96, 160));
  const near = [counts[0]!, counts[255]!, counts[1]! + counts[254]!];
  const isSigned = near.every((count) => count > far);
  return counts.map((_, value) => (isSigned && value > 127 ? value - 256 : value));
}

export function momentsOf(counts: Float64Array, levels: Levels): Moments {
  const total = sum(counts);
  const centre = sum(counts.map((count, value) => count * levels[value]!)) / total;
  const squares = sum(counts.map((count, value) => count * (levels[value]! - centre) ** 2));
  return { centre, spread: Math.sqrt(squares / total) };
}

/** Names the samples' centre, spread and range, and any clipping. */
export function shapeOf(
  counts: Float64Array,
  levels: Levels,
  subject: string,
  advice: string,
): Finding {
  const seen = [...counts.keys()].filter((value) => counts[value]! > 0);
  seen.sort((a, b) => levels[a]! - levels[b]!);
  const range: [number, number] = [levels[seen[0]!]!, levels[seen.at(-1)!]!];
  const moments = momentsOf(counts, levels);
  const centre = rounded(moments.centre, 4);
  const spread = rounded(moments.spread, 3);
  const ends = [seen, seen.toReversed()].filter((inward) =>
    isClipped(inward.map((value) => counts[value]!)),
  );
  const values = ends.map(([value]) => levels[value!]!);
  const clipped = rounded(sum(ends.map(([value]) => counts[value!]!)) / sum(counts));
  const clipping =
    clipped > 0
      ? `, and ${percent(clipped)} are piled up at ${values.join(' and ')}, as if clipped`
      : '';
  const signed = range[0] < 0 ? ', read as signed,' : '';
  const message = `${subject} values${signed} are ${range[0]} to ${range[1]}, with a mean of ${centre} and a standard deviation of ${spread}${clipping}: these are raw samples and not uniform bytes${advice}.`;
  return { kind: 'shape', message, centre, spread, range, ...(clipped > 0 && { clipped, values }) };
}

/** Takes the counts from one end inward. A distribution that merely falls from its end is not clipped. */
function isClipped([end = 0, next = 0, third = 0, ...rest]: number[]): boolean {
  if (rest.length < 4) return false;
  const trend = next * Math.max(1, (next + 1) / (third + 1));
  return end > CLIPPED * Math.max(trend, ...rest.slice(0, 8)) + 6 * Math.sqrt(end);
}

/** Looks for frames of a few bytes whose places hold different things, as with several channels. */
export function framesOf(head: Uint8Array): Finding | undefined {
  const bytes = head.subarray(0, FRAME_SAMPLES);
  const counts = histogramOf(bytes);
  const kinds = counts.filter((count) => count > 0).length;
  const informationAt = (period: number): number => {
    const places = Array.from({ length: period }, () => new Float64Array(256));
    for (let at = 0; at < bytes.length; at++) places[at % period]![bytes[at]!]!++;
    const byChance = (3 * kinds * period + 40) / bytes.length;
    return shannonEntropy(counts) - sum(places.map(shannonEntropy)) / period - byChance;
  };
  const periods = Array.from({ length: LONGEST_FRAME - 1 }, (_, at) => at + 2);
  const information = periods.map(informationAt);
  const most = Math.max(...information);
  if (most < FRAME_BITS) return undefined;
  const period = periods[information.findIndex((bits) => bits > 0.9 * most)]!;
  const cause = usualCauses(
    'samples that are wider than a byte',
    'several channels in turn',
    'a tone of just that period',
  );
  const message = `The values depend on their place in every ${period} bytes, so judge each place on its own: ${cause}.`;
  return { kind: 'framing', message, periodBits: 8 * period, offset: 0 };
}
