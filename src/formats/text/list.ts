import { BadText, MOST_TITLE_LINES, refuse, type Plan, type TextForm } from './form.js';
import { firstLine, isComment, isRuler, most, usualOf } from './lines.js';
import { notationOf } from './choose-notation.js';
import { isValue, type Notation } from './notations.js';
import { skimDecimals, skimHex, skimRows } from './skim.js';

const SEPARATORS = /[\s,;"']+/;
const TIME_OR_DATE = /^(\d\d(\W\d\d){2}|\d\d:\d\d)$/;

/** Splits a line into values. A comma before an exponent is a decimal comma. */
export function wordsOf(line: string): string[] {
  const text = /e[+-]/i.test(line) ? line.replace(/\b(\d),(\d+e[+-])/gi, '$1.$2') : line;
  return text.split(SEPARATORS).filter((word) => word !== '');
}

/** What nearly every line of a list looks like. It is empty under --input-format. */
interface Layout {
  values?: number;
  /** The length of a line, if each is one run of digits. */
  characters?: number;
  /** Matches where a value is missing. */
  emptyCell?: RegExp;
}

/** Recognises a list of bare values, one or many a line. */
export const list: TextForm = ({ lines, body }, choices) => {
  const rows = body.map(wordsOf);
  const words = rows.flat();
  const length = (some: string[]): number => some.join('').length;
  if (choices.format === undefined && length(words.filter(isValue)) <= 0.8 * length(words))
    return undefined;
  if (!choices.format && !choices.wordBits) refuseWordsOfOd(body, rows);
  const dataOf = (some: string[][]): string[] =>
    some.filter((row) => most(row, isValue, 0.7)).flat();
  // Look at all lines past the titles. In the later half alone, a source stuck at 0 or 1 would look like bits.
  const pastTitles = lines.filter((line) => !isComment(line)).slice(MOST_TITLE_LINES);
  const { shape } = notationOf(
    dataOf(pastTitles.length > body.length ? pastTitles.map(wordsOf) : rows),
    choices,
  );
  const isData = (word: string): boolean => shape.test(word) && !TIME_OR_DATE.test(word);
  let start = firstLine(lines, (line) => most(wordsOf(line), isData, 0.7));
  if (!choices.format && isRuler(wordsOf(lines[start]!), wordsOf(lines[start + 1] ?? ''))) start++;
  const notation = notationOf(dataOf(lines.slice(start).map(wordsOf)), choices);
  return { ...listPlan(notation, choices.format ? {} : layoutOf(rows, notation)), start };
};

function layoutOf(rows: string[][], { unit }: Notation): Layout {
  const isColumn = rows.length > 8 && most(rows, (row) => row.length === 1);
  const values = isColumn ? 1 : usualOf(rows.map((row) => row.length));
  const isRuns = values === 1 && unit !== undefined;
  const characters = isRuns ? usualOf(rows.map((row) => row[0]!.length)) : undefined;
  // A spreadsheet's row may end in empty cells.
  return { values, characters, emptyCell: /[,;]\s*[,;]\s*[^\s,;]/ };
}

/** Throws on what may be `od -An`, where only the indent shows that each word's bytes are reversed. */
function refuseWordsOfOd(body: string[], rows: string[][]): void {
  const widths = new Set(rows.slice(0, -1).flatMap((row) => row.map((word) => word.length)));
  const [width = 0] = widths;
  if (widths.size !== 1 || !/[a-f]/.test(body.join(''))) return;
  const isOd = (line: string, at: number): boolean =>
    line.length <= 40 && /^( [\da-f]{4,16})+$/.test(line) && rows[at]!.length * width === 32;
  if (most(body.slice(0, -1), isOd))
    throw new BadText(
      `could be od's little-endian words of ${4 * width} bits, or hex bytes in order`,
      `Choose with --word-bits ${4 * width} or --input-format hex.`,
    );
}

function skimmerOf({ decimalBits, isAtWholeByte }: Notation, layout: Layout): Plan['skim'] {
  const { values } = layout;
  if (decimalBits === 8) return (text, from, samples) => skimDecimals(text, from, samples, values);
  if (decimalBits && (values ?? 1) === 1) {
    const shape = { fixed: [Buffer.of(), Buffer.of()], taken: 0, wordBits: decimalBits };
    return (text, from, samples) => skimRows(text, from, samples, shape);
  }
  if (isAtWholeByte === undefined) return undefined;
  return (text, from, samples) =>
    isAtWholeByte() ? skimHex(text, from, samples, layout) : { at: from, lines: 0 };
}

export function listPlan(notation: Notation, layout: Layout): Omit<Plan, 'start'> {
  const { format, name, givesBits, unit } = notation;
  const { values, characters, emptyCell } = layout;
  const skim = skimmerOf(notation, layout);
  return {
    format,
    form: name,
    givesBits,
    read(line, samples, endsLine) {
      if (notation.decimalBits === 8 && skim!(Buffer.from(`${line}\n   `), 0, samples).lines > 0)
        return;
      const words = wordsOf(line);
      if (values === 1 && words.length > 1)
        refuse(line, 'is not one value, as the other lines are');
      const gap = emptyCell?.exec(line);
      if (gap) refuse(line.slice(gap.index), 'lacks a value');
      words.forEach((word, at) =>
        notation.read(word, samples, endsLine && at === words.length - 1),
      );
    },
    isOdd(line) {
      if (characters !== undefined)
        return line.length !== characters && wordsOf(line)[0]!.length !== characters;
      return values !== undefined && values > 1 && wordsOf(line).length !== values;
    },
    skim,
    cutAt(text) {
      let at = text.length;
      while (at > 0 && !SEPARATORS.test(text[at - 1]!)) at--;
      if (at > 0 || unit === undefined) return at;
      // Keep 32 characters back, so that the rest still looks like part of a long line.
      const end = text.length - 32;
      const pair = Math.max(...[...'-:._/'].map((mark) => text.lastIndexOf(mark, end))) + 1;
      return pair || Math.max(0, text.lastIndexOf('\\', end)) || end - (end % unit);
    },
    finish: notation.finish,
  };
}
