import { refuse, type TextForm } from './form.js';
import { isComment } from './lines.js';
import { EMPTY_CELL, listPlan, wordsOf } from './list.js';
import { notationOf } from './choose-notation.js';
import { isValue } from './notations.js';

const OPENING = /[[{]\s*(?=(?:["']?[-+]?[\da-f][\da-fx.+-]*["']?[,\s]+){4})/i;
const CLOSING = /[\]}]/;
const LONGEST_TAIL = 4096;

/** Strips comments and C's integer suffixes from a line. */
function bare(line: string): string {
  const code = line.replace(/\/\*.{0,80}?\*\/|(?<!:)\/\/.*/g, '');
  return /\d/.test(code) ? code.replace(/\b(0x[\da-f]+|\d+)(ul{0,2}|l{1,2})\b/gi, '$1') : line;
}

/** Recognises one array in JSON, C, Python or the like, and skips its declaration. */
export const array: TextForm = ({ lines }, choices) => {
  const text = lines
    .map(bare)
    .map((line) => (isComment(line) ? '' : line))
    .join('\n');
  const opening = text.search(OPENING);
  if (opening < 0) return undefined;
  const before = text.slice(0, opening + 1).split('\n');
  // A bracket after many lines of values is a stray line in some other form.
  if (before.slice(0, -1).filter((line) => wordsOf(line).some(isValue)).length > 8)
    return undefined;
  const values = wordsOf(text.slice(opening + 1).split(CLOSING, 1)[0]!).filter(isValue);
  const inner = listPlan(notationOf(values, choices), {});
  let unreadStart = before.at(-1)!.length;
  let tail: string | undefined;
  return {
    ...inner,
    form: `an array of ${inner.form}`,
    start: before.length - 1,
    skim: undefined,
    read(whole, samples, endsLine) {
      const line = bare(whole).slice(unreadStart);
      unreadStart = 0;
      if (tail === undefined) {
        const end = line.search(CLOSING);
        const part = end < 0 ? line : line.slice(0, end);
        // Unlike a spreadsheet's row, a line of an array has no reason to end in empty cells.
        const gap = part.search(EMPTY_CELL);
        if (gap >= 0) refuse(part.slice(gap), 'lacks a value');
        inner.read(part, samples, endsLine);
        if (end >= 0) tail = line.slice(end);
      } else tail += `\n${line}`;
      if (tail && (tail.length > LONGEST_TAIL || OPENING.test(tail) || /\d[,\s]+\d/.test(tail)))
        refuse(tail.slice(1).trim(), 'follows the array', 'Keep one array in the file.');
    },
    finish(samples) {
      if (tail === undefined) refuse(before.at(-1)!, 'opens an array that is never closed');
      inner.finish?.(samples);
    },
  };
};
