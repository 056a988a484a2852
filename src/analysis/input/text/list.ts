import { firstLine, most, refuse, type Plan, type TextForm } from './form.js';
import { isValue, notationOf, type Notation } from './notations.js';
import { skimColumn, skimDecimals } from './skim.js';

const SEPARATORS = /[\s,;"']+/;

/** A comma before an exponent is a decimal comma. */
export function wordsOf(line: string): string[] {
  const text = /e[+-]/i.test(line) ? line.replace(/\b(\d),(\d+e[+-])/gi, '$1.$2') : line;
  return text.split(SEPARATORS).filter((word) => word !== '');
}

/** Values and nothing else, one or many a line. */
export const list: TextForm = ({ lines, body }, choices) => {
  const rows = body.map(wordsOf);
  const words = rows.flat();
  const length = (some: string[]): number => some.join('').length;
  if (choices.format === undefined && length(words.filter(isValue)) <= 0.8 * length(words))
    return undefined;
  const dataOf = (some: string[][]): string[] =>
    some.filter((row) => most(row, isValue, 0.7)).flatMap((row) => row.filter(isValue));
  const { shape } = notationOf(dataOf(rows), choices);
  const start = firstLine(lines, (line) => most(wordsOf(line), (word) => shape.test(word), 0.7));
  const notation = notationOf(dataOf(lines.slice(start).map(wordsOf)), choices);
  const isColumn = !choices.format && rows.length > 8 && most(rows, (row) => row.length === 1);
  return { ...listPlan(notation, isColumn), start };
};

export function listPlan(notation: Notation, isColumn: boolean): Omit<Plan, 'start'> {
  const { format, name, givesBits, unit } = notation;
  return {
    format,
    form: name,
    givesBits,
    read(line, samples, endsLine) {
      if (
        notation.isPlain &&
        skimDecimals(Buffer.from(`${line}\n`), 0, samples, isColumn).lines > 0
      )
        return;
      const words = wordsOf(line);
      if (isColumn && words.length > 1) refuse(line, 'is not one value, as the other lines are');
      words.forEach((word, at) =>
        notation.read(word, samples, endsLine && at === words.length - 1),
      );
    },
    skim: notation.isPlain
      ? (text, from, samples): ReturnType<typeof skimDecimals> =>
          isColumn ? skimColumn(text, from, samples) : skimDecimals(text, from, samples, false)
      : undefined,
    cutAt(text) {
      let at = text.length;
      while (at > 0 && !SEPARATORS.test(text[at - 1]!)) at--;
      if (at > 0 || unit === undefined) return at;
      // Enough stays behind to be seen as part of a long line.
      const end = text.length - 32;
      const pair = Math.max(...[':', '-'].map((mark) => text.lastIndexOf(mark, end))) + 1;
      return pair || Math.max(0, text.lastIndexOf('\\', end)) || end - (end % unit);
    },
    finish: () => notation.finish?.(),
  };
}
