import { quoted, type Choices } from '../formats.js';
import { BadText, CutShort } from './form.js';
import { commonest, most, tallyOf } from './lines.js';
import { isValue } from './notations.js';

/** A word is a label if this share of the rows has it. Rarer words are taken for names of rows. */
const LABELLED_SHARE = 1 / 20;
const IN_WORD = /[\p{L}\d_]/u.source;
const WORD = new RegExp(`(?<!${IN_WORD}|\\\\)(\\p{L}${IN_WORD}*)("?[:=])?`, 'gu');
/** Bytes as in a MAC address, at the end of a text. Their letters and colons are no labels. */
export const HEX_WITH_COLONS = /\b(?<!\b[\da-f]{2}:)[\da-f]{2}(:[\da-f]{2}){3,}(?=\W{0,4}$)/i;
const DAY_AND_MONTH = /(?:[\p{L}\d. ]|, ){0,40}/u.source;
const TIME = /\d:\d\d[\d:.]*\w*/.source;
const PM_OR_ZONE = / +(?:[ap]\.?m|[AP]\.?M|[A-Z]{1,4}T|UTC|MES?Z)\b(?![:=])/.source;
const MONTH_IN_DATE = /\d[-/]\p{L}{3,9}[-/]\d/u.source;
/** The words in a date or a time change as time passes, and so are no labels. */
const TIMESTAMP = new RegExp(`${DAY_AND_MONTH}${TIME}(?:${PM_OR_ZONE})*|${MONTH_IN_DATE}`, 'gu');

/** Returns an error if a row's labels differ from the usual ones. */
export type LabelCheck = (line: string) => BadText | undefined;

/** Returns a line's distinct words, except those of a timestamp and those that may be hex numbers. */
function possibleLabelsOf(line: string): string[] {
  const text = line.replace(HEX_WITH_COLONS, ' ').replace(TIMESTAMP, ' ');
  const words = [...text.matchAll(WORD)].filter(([, word, colon]) => colon ?? !isValue(word!));
  return [...new Set(words.map(([, word]) => word!))];
}

/** Learns the labels of some rows, and returns a function that finds them in any row. */
function labelFinder(lines: string[]): (line: string) => string[] {
  const counts = tallyOf(lines.flatMap(possibleLabelsOf));
  const fewest = Math.max(3, LABELLED_SHARE * lines.length);
  const labels = [...counts.keys()].filter((word) => counts.get(word)! >= fewest);
  if (labels.length === 0) return () => [];
  const pattern = new RegExp(`(?<!${IN_WORD})(?:${labels.join('|')})(?!${IN_WORD})`, 'gu');
  return (line) => line.match(pattern) ?? [];
}

/** Returns a check that tells "Value: 7" from "Temp: 23", "rng,7" from "temp,23", and "5,7" from "Mean,127". */
export function labelCheck(
  lines: string[],
  split: (line: string) => string[],
  valueAt: number,
  { column }: Choices,
): LabelCheck {
  const labelsOf = labelFinder(column === undefined ? lines : []);
  const usualText = commonest(lines.map((line) => labelsOf(line).join()));
  const usual = usualText ? usualText.split(',') : [];
  const firstCell = (line: string): string => split(line)[0] ?? '';
  const isNumbered = valueAt > 0 && most(lines, (line) => /\d/.test(firstCell(line)));
  const hint = `Keep the rows of one label, with grep. To read every row, add --column ${valueAt + 1}.`;

  return (line) => {
    const first = isNumbered && !/^\W*\d/.test(line) ? firstCell(line) : '';
    if (/^\D*$/.test(first) && /[g-z]/i.test(first))
      return new BadText(`${quoted(first)} stands where other rows have a number or a time`);
    const labels = labelsOf(line);
    const missing = usual.find((label) => !labels.includes(label));
    if (missing) {
      // A row that ends in a word may have been cut within its label.
      const Problem = /\p{L}\W*$/u.test(line.slice(-20)) ? CutShort : BadText;
      return new Problem(
        `${quoted(line)} is not labelled ${quoted(missing)}, as other rows are`,
        hint,
      );
    }
    const extra = labels.find((label) => !usual.includes(label));
    if (extra === undefined) return undefined;
    return new BadText(`${quoted(line)} is labelled ${quoted(extra)}, and most rows are not`, hint);
  };
}

/** Returns the name that stands before each cell's value, as in "Value: 7", or an empty string. */
export function namesInRow(cells: string[]): string[] {
  return cells.map((cell, at) => {
    const text = isValue(cell.trim()) ? `${cells[at - 1] ?? ''} 0` : cell;
    return /\b([a-z]\w*)"?[:=][\s"]*[\w.+-]+\W*$/i.exec(text.slice(-80))?.[1] ?? '';
  });
}
