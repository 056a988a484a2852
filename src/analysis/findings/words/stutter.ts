import { grouped } from '../../../support/sizes.js';
import { LONG_RUN, pairsInRuns, type Counts } from '../census.js';
import {
  excessExponent,
  indexOfLargest,
  mostSurprising,
  statisticOf,
  type Signal,
} from '../evidence.js';
import { hexOf, percent, rounded, usualCauses, type Finding } from '../finding.js';
import { SampledTable, type Counted } from '../sampled-table.js';

/** A copy of this many bytes is left to the search for repeats. */
export const SHORTEST_REPEAT = 32;
const SIZES = Array.from({ length: SHORTEST_REPEAT - 2 }, (_, at) => at + 2);
/** Even if every word comes twice, only half are copies. */
const MOST_REREAD = 0.55;
/** For a common word: every pair of bytes, and every run that is not long. */
const COMMON_WORDS = 65_536 + 256 * (LONG_RUN - 3);

/**
 * For each size, counts the places where a word comes again at once. A second row counts the copies,
 * of which one place may have several. The census has the words of one byte.
 */
export const newRereads = (): SampledTable<Float64Array> =>
  new SampledTable('countRereads', [Float64Array, 2 * SHORTEST_REPEAT], { first: 64, oneIn: 4 });

/** Finds the size of word that comes twice in a row most often, beyond chance. */
export function strongestReread({ table, bytes }: Counted<Float64Array>, counts: Counts): Signal {
  let equalBytes = 0;
  for (let value = 0; value < 256; value++)
    equalBytes += counts.pairs[257 * value]! - pairsInRuns(counts, value, LONG_RUN);
  const signals = [1, ...SIZES].map((size) => {
    const [count, searched] = size === 1 ? [equalBytes, counts.bytes] : [table[size]!, bytes];
    const expected = searched * 256 ** -size;
    const copies = size === 1 ? count : table[SHORTEST_REPEAT + size]!;
    const strength = rounded((Math.max(0, copies - expected) * size) / searched);
    const signal = wordSignal(
      describeReread(size, strength, (count * size) / searched),
      count,
      expected,
      SHORTEST_REPEAT - 1,
    );
    return { ...signal, gain: (signal.gain * (copies / (count || 1)) * counts.bytes) / searched };
  });
  return mostSurprising(signals)!;
}

function describeReread(size: number, strength: number, shareOfPlaces: number): Finding {
  const figures = { strength, wordBits: 8 * size };
  if (size > 1 && shareOfPlaces > MOST_REREAD) {
    const cause = usualCauses('reads that overlap', 'a buffer that is only partly renewed');
    const message = `${percent(strength)} of the bytes are copies of those ${size} bytes before them: ${cause}.`;
    return { kind: 'correlation', message, ...figures, lagBits: 8 * size };
  }
  const word = size === 1 ? 'byte' : `${size}-byte word`;
  const cause = usualCauses(
    'a register or a FIFO that is read again before it has a new value',
    'a link that sends a word twice',
  );
  const message = `Beyond what chance gives, ${percent(strength)} of the ${word}s equal the one before: ${cause}.`;
  return { kind: 'stutter', message, ...figures };
}

/** Finds the commonest pair of bytes, or short run, such as the zeros of a register that is not ready. */
export function commonestWord(counts: Counts): Signal {
  const { bytes, runs } = counts;
  const pairs = counts.pairs.slice();
  for (let value = 0; value < 256; value++) pairs[257 * value]! -= pairsInRuns(counts, value, 3);
  const pair = indexOfLargest(pairs);
  const words = [{ values: [pair >> 8, pair & 255], count: pairs[pair]! }];
  for (let length = 3; length < LONG_RUN; length++) {
    const value = indexOfLargest(runs[length]!);
    const count = runs[length]![value]!;
    // One alone is a run, and not a habit.
    if (count > 1) words.push({ values: Array<number>(length).fill(value), count });
  }
  const signals = words.map(({ values, count }) => {
    const expected = bytes * 256 ** -values.length;
    const finding = describeCommonWord(values, count, bytes);
    return wordSignal(finding, count, expected, COMMON_WORDS);
  });
  return mostSurprising(signals)!;
}

export function describeCommonWord(values: number[], count: number, bytes: number): Finding {
  const size = values.length;
  const expected = rounded(bytes * 256 ** -size, 3);
  const strength = rounded((Math.max(0, count - expected) * size) / bytes);
  const word = `0x${values.map((value) => hexOf(value).slice(2)).join('')}`;
  const usual = expected < 1 ? 'under one' : `about ${grouped(expected)}`;
  const cause = usualCauses(
    'a register that is read before it is ready',
    'a marker or a filler that the link adds',
    ...(size === 1 ? ["a converter's step that is too wide"] : []),
  );
  const message = `The ${size === 1 ? 'byte' : 'word'} ${word} comes ${grouped(count)} times in ${grouped(bytes)} bytes, where chance gives ${usual}: ${cause}.`;
  const figures = { strength, count, expected, values, length: bytes, wordBits: 8 * size };
  return { kind: 'stutter', message, ...figures };
}

/** Makes the signal of a count of words. The finding's strength is the share of the words affected. */
function wordSignal(finding: Finding, count: number, expected: number, tries: number): Signal {
  const statistic = statisticOf(excessExponent(count, expected), tries);
  const matchChance = finding.strength! ** (8 / finding.wordBits!);
  return { finding, form: 'words', gain: statistic.power, strength: 1, matchChance, ...statistic };
}
