import { sum } from '../../histogram.js';
import { binomialExponent } from '../../probability.js';
import { LONG_RUN, pairsInRuns, type Counts } from '../census.js';
import { mostSurprising, statisticOf, type Signal } from '../evidence.js';
import { roundedNear, usualCauses, type Finding } from '../finding.js';
import { SampledTable } from '../sampled-table.js';

// The low byte of a smooth signal, or of a clock, looks random. Its differences modulo 256 do not.

const ORDERS = 8;
const WIDTHS = [1, 2, 4, 8, 16, 32, 64, 128];
/** Each range of each order can be too common or too rare. */
const TRIES = 2 * ORDERS * WIDTHS.length * 256;

/** Counts the differences of each order, in a row of 256 each. The census has the first order. */
export const newDifferences = (): SampledTable<Float64Array> =>
  new SampledTable('countDifferences', [Float64Array, 256 * ORDERS], { first: 32, oneIn: 15 });

/** Finds the order, and the range of differences, whose count is furthest from chance. */
export function strongestDifferences(table: Float64Array, census: Counts): Signal | undefined {
  const first = firstDifferences(census);
  const signals: Signal[] = [];
  for (let order = 1; order <= ORDERS; order++) {
    let counts = order === 1 ? first : table.slice(256 * (order - 1), 256 * order);
    const total = sum(counts);
    if (total === 0) continue;
    for (const width of WIDTHS) {
      // Half the values are too rare only if the other half are too common.
      for (const extreme of width === 128 ? [Math.max] : [Math.max, Math.min]) {
        const start = counts.indexOf(extreme(...counts));
        const statistic = statisticOf(binomialExponent(counts[start]!, total, width / 256), TRIES);
        const finding = describe(order, start, width, (256 * counts[start]!) / (total * width));
        signals.push({
          finding,
          form: 'differences',
          gain: statistic.power,
          strength: 1,
          ...statistic,
        });
      }
      counts = counts.map((count, start, all) => count + all[(start + width) & 255]!);
    }
  }
  return mostSurprising(signals);
}

function firstDifferences(census: Counts): Float64Array {
  const counts = census.steps.slice();
  for (let value = 0; value < 256; value++) counts[0]! -= pairsInRuns(census, value, LONG_RUN);
  return counts;
}

function describe(order: number, start: number, width: number, ratio: number): Finding {
  const least = start + width > 256 ? start - 256 : start;
  const most = least + width - 1;
  const strength = roundedNear(ratio, 1);
  const isSmooth = ratio > 1 === (least <= 0 && most >= 0) && width > 1;
  const converter = 'a converter that samples faster than its noise changes';
  const detector = "a detector's afterpulses or dead time";
  const timer = "a timer's low byte with too little jitter";
  const cause =
    order > 1 && isSmooth ? usualCauses(converter, timer) : usualCauses(detector, timer, converter);
  const which = order === 1 ? 'between neighbouring bytes' : `of order ${order}`;
  const range = width === 1 ? `${least}` : `${least} to ${most}`;
  const message = `The differences ${which}, modulo 256, are ${range} at ${strength} times the rate of chance: ${cause}.`;
  return { kind: 'correlation', message, strength, range: [least, most], lagBits: 8 * order };
}
