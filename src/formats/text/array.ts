import { quoted, type Choices } from '../formats.js';
import { BadText, refuse, refuseCut, type Plan, type TextForm } from './form.js';
import { isColumn, isComment, most } from './lines.js';
import { listPlan, wordsOf } from './list.js';
import { notationOf } from './choose-notation.js';
import { isValue } from './notations.js';

const OPENING = /[[{]\s*(?=(?:["']?[-+]?[\da-f][\da-fx.+-]*["']?[,\s]+){4})/i;
/** Matches the bracket of `"name": [` or `name[9] = {`, and captures the name. */
const NAMED = /[[{](?<=((?<=")[^"]+(?=")|\w+)["']?(?:\[\w*\])?\s*(?::\s*\[|=\s*.))/g;
const CLOSING = /[\]}]/;
const LONGEST_TAIL = 4096;
const CHOOSE = 'Give --column the name of the array with the samples.';

/** Strips comments and C's integer suffixes from a line. */
function bare(line: string): string {
  const code = line.replace(/\/\*.{0,80}?\*\/|(?<!:)\/\/.*/g, '');
  return /\d/.test(code) ? code.replace(/\b(0x[\da-f]+|\d+)(ul{0,2}|l{1,2})\b/gi, '$1') : line;
}

const codeOf = (lines: string[]): string =>
  lines.map((line) => (isComment(bare(line)) ? '' : bare(line))).join('\n');
const wordsFrom = (text: string, start: number): string[] =>
  wordsOf(text.slice(start).split(CLOSING, 1)[0]!);

/** Returns where the values begin in the next part of a text, each time that the array opens in it. */
type Finder = (part: string) => number[];

function finderOf(column: string): Finder {
  let count = 0;
  let earlier = '';
  return (part) => {
    const offset = earlier.length;
    const keys = [...(earlier + part).matchAll(NAMED)].filter(({ index }) => index >= offset);
    const chosen = keys.filter(([, name], at) => isColumn(column, count + at, name));
    count += keys.length;
    earlier = (earlier + part).slice(-200);
    return chosen.map(({ index }) => index + 1 - offset);
  };
}

/** Recognises the array that --column names. One that begins past the head is taken for decimal. */
export const namedArray: TextForm = ({ lines }, choices) => {
  const text = codeOf(lines);
  const names = [...text.matchAll(NAMED)].map(([, name]) => name);
  // A table may have an array in its title, or one of the same name in each row.
  const isBracketed = text.replace(/[[{][^\]}]*/g, '').length < text.length / 2;
  if (!isBracketed || names.length === 0 || new Set(names).size < names.length) return undefined;
  const [start = text.length] = finderOf(choices.column!)(text);
  return { ...arrayPlan(wordsFrom(text, start), choices, finderOf(choices.column!)), start: 0 };
};

/** Recognises one array in JSON, C, Python or the like, and skips its declaration. */
export const array: TextForm = ({ lines }, choices) => {
  const text = codeOf(lines);
  const start = text.search(OPENING) + 1;
  const before = text.slice(0, start).split('\n');
  // A bracket after many lines of values is a stray line in some other form.
  const isStray = before.slice(0, -1).filter((line) => wordsOf(line).some(isValue)).length > 8;
  if (start === 0 || isStray) return undefined;
  const words = wordsFrom(text, start);
  const names = [...text.matchAll(NAMED)]
    .filter(({ index }) => text.slice(index, index + 400).search(OPENING) === 0)
    .map(([, name]) => name);
  // A long array of rising numbers is probably timestamps, and the samples may come after the part that we see.
  const isRising = words.length > 300 && most(words, (word, at) => +word > +words[at - 1]!, 0.999);
  if (new Set(names).size > (isRising ? 0 : 1))
    throw new BadText(
      `has arrays that may not be samples: ${names.slice(0, 8).join(', ')}`,
      CHOOSE,
    );
  const starts = [before.at(-1)!.length];
  return { ...arrayPlan(words, choices, () => starts.splice(0)), start: before.length - 1 };
};

function arrayPlan(words: string[], choices: Choices, find: Finder): Omit<Plan, 'start'> {
  const { column } = choices;
  const inner = listPlan(notationOf(words, choices), { emptyCell: /[,;]\s*[,;]/ });
  let found = 0;
  let tail: string | undefined;
  return {
    ...inner,
    form: `${column ? `the array ${quoted(column)}` : 'an array'} of ${inner.form}`,
    skim: undefined,
    read(whole, samples, endsLine) {
      const code = bare(whole);
      const starts = find(code);
      found += starts.length;
      if (found > 1) refuse(column!, 'names two arrays', 'Give --column its number, from 1.');
      if (found === 0) return;
      const line = code.slice(starts[0]);
      if (tail === undefined) {
        const end = line.search(CLOSING);
        inner.read(end < 0 ? line : line.slice(0, end), samples, endsLine);
        if (end >= 0) tail = line.slice(end);
      } else if (!column) tail += `\n${line}`;
      if (column || !tail) return;
      if (tail.length > LONGEST_TAIL || OPENING.test(tail) || /\d[,\s]+\d/.test(tail))
        refuse(tail.slice(1).trim(), 'follows the array', CHOOSE);
    },
    finish(samples) {
      if (found === 0) refuse(column!, 'names no array', CHOOSE);
      inner.finish?.(samples);
      if (tail === undefined) refuseCut('[', 'is never closed');
    },
  };
}
