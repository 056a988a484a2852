import { AS_BYTES, type Choices } from '../formats.js';
import { array, namedArray } from './array.js';
import { base64 } from './base64.js';
import { columns } from './columns.js';
import { dieharder } from './dieharder.js';
import { dump } from './dump.js';
import { BadText, MOST_TITLE_LINES, type Plan, type TextForm } from './form.js';
import { isBadValue, isComment, LINE_END } from './lines.js';
import { list } from './list.js';

/** The first form that recognises a text reads it. */
const FORMS: TextForm[] = [dieharder, dump, array, columns, list, base64];

export function planOf(text: string, isAll: boolean, choices: Choices): Plan {
  const lines = text.split(LINE_END);
  // The head may end in mid-line. Drop that line, unless it is most of the head.
  const last = lines.at(-1)!;
  if (!isAll && last.length < text.length / 2) lines.pop();
  else if (!isAll) lines[lines.length - 1] = last.replace(/(?<=[\s,;])[^\s,;]{1,80}$/, '');
  const filled = lines.filter((line) => /[^\s,;"]/.test(line) && !isComment(line));
  let untilMiddle = filled.join('').length / 2;
  const body: string[] = [];
  for (const line of filled) {
    untilMiddle -= line.length;
    if (untilMiddle < 0) body.push(line);
  }
  const ofFormat = choices.format === 'base64' ? [base64] : FORMS;
  const forms = choices.column === undefined ? ofFormat : [namedArray, columns];
  for (const form of forms) {
    const plan = form({ lines, body }, choices);
    if (plan === undefined) continue;
    while (isDamagedRow(lines, plan.start - 1, plan)) plan.start--;
    const titles = lines.slice(0, plan.start).filter((line) => !isComment(line));
    if (titles.length <= MOST_TITLE_LINES) return plan;
    throw new BadText(
      `has over ${MOST_TITLE_LINES} lines of something else before its ${plan.form}`,
    );
  }
  if (choices.column !== undefined)
    throw new BadText('has no columns or named arrays of whole numbers');
  throw new BadText(
    'looks like text, but not like samples',
    `getrnd reads whole numbers, hex, base64, bits and dumps; --input-format names the first line that is none. ${AS_BYTES}`,
  );
}

/** Checks for a first row with a bad value, which must be reported and not skipped as a title. */
function isDamagedRow(lines: string[], at: number, { column }: Plan): boolean {
  const above = lines[at - 1] ?? '';
  const line = lines[at] ?? '';
  const hasIndex = column !== undefined && column.number > 1 && /^"?\d+"?[;,\t]/.test(line);
  const isUnderHeader = /^"?\w+"?$/.test(above) && /^"?[a-z.~]+ \d{1,3}"?$/.test(line);
  return isBadValue(line) || hasIndex || isUnderHeader;
}
