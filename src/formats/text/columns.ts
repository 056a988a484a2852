import { quoted, type Choices } from '../formats.js';
import {
  BadText,
  CutShort,
  refuse,
  refuseCut,
  type Plan,
  type TextForm,
  type TextHead,
} from './form.js';
import { commonest, firstLine, isColumn, isRuler, most } from './lines.js';
import { notationOf, refuseFractions } from './choose-notation.js';
import { HEX_WITH_COLONS, labelCheck, namesInRow, type LabelCheck } from './labels.js';
import { isValue } from './notations.js';
import { shapeOf, skimRows } from './skim.js';

const DELIMITERS = '\t;,| ';
const LABEL = /^.*(?:[=>\]]|[a-z_"]:)\s*/i;
/** With no header, this many values a line are a wrapped list. Fewer may be channels. */
const WRAPPED = { numbers: 8, digitGroups: 4 };

/** Enough rows to tell a counter from noise. */
const MOST_ROWS = 1000;

type Role = 'noise' | 'constant' | 'counter' | 'other';

interface Table {
  split: (line: string) => string[];
  rows: string[][];
  roles: Role[];
}

function splitter(delimiter: string): Table['split'] {
  const mark = delimiter === ' ' ? '\\s' : `\\${delimiter}`;
  const quotedCells = new RegExp(`(?:"[^"]*"|[^${mark}])*(?:${mark}|$)`, 'g');
  return (line) => {
    const text = delimiter === ' ' ? line.trim().replace(/\s+/g, ' ') : line;
    const cells = text.includes('"')
      ? text
          .match(quotedCells)!
          .map((cell) => (cell.endsWith(delimiter) ? cell.slice(0, -1) : cell))
      : text.split(delimiter);
    while (cells.at(-1)?.trim() === '') cells.pop();
    return cells;
  };
}

const unquoted = (cell: string): string => cell.replace(/^[\s"'([{]+|[\s"',;)\]}]+$/g, '');
const valueOf = (cell = ''): string =>
  /^\d+$/.test(cell)
    ? cell
    : (HEX_WITH_COLONS.exec(cell)?.[0] ?? unquoted(unquoted(cell).replace(LABEL, '')));
const isClosed = (line: string): boolean => /["')\]}]\W*$/.test(line.slice(-20));
const titleOf = (at: number, header?: string[]): string =>
  header?.[at] ? `${at + 1} (${header[at]})` : `${at + 1}`;

function roleOf(cells: string[]): Role {
  if (!most(cells, isValue)) return 'other';
  if (new Set(cells).size === 1) return 'constant';
  const isHex = !most(cells, (cell) => !Number.isNaN(Number(cell.replace(',', '.'))));
  const numbers = cells
    .filter(isValue)
    .map((cell) => (isHex ? parseInt(cell, 16) : Number(cell.replace(',', '.'))));
  const steps = numbers.slice(1).map((number, at) => number - numbers[at]!);
  const usual = commonest(steps);
  const isRising = steps.every((step) => step >= 0) || most(steps, (step) => step > 0, 0.98);
  const isCounting = usual !== 0 && most(steps, (step) => step === usual);
  return steps.length >= 4 && (isRising || isCounting) ? 'counter' : 'noise';
}

function tableOf({ body }: TextHead, delimiter: string): Table | undefined {
  const split = splitter(delimiter);
  const all = body
    .slice(-MOST_ROWS)
    .map(split)
    .filter((row) => row.length > 0);
  const width = commonest(all.map((row) => row.length));
  const rows = all.filter((row) => row.length === width).map((row) => row.map(valueOf));
  if (rows.length < 2 || rows.length < 0.8 * all.length || width > 1000) return undefined;
  const roles = rows[0]!.map((_, column) => roleOf(rows.map((row) => row[column]!)));
  return roles.some((role) => role !== 'other') ? { split, rows, roles } : undefined;
}

/** Recognises a table in which some columns are not samples: an index, a time, a label, a channel. */
export const columns: TextForm = (head, choices) => {
  if (most(head.body, (line) => /^[\s"]*\d,\d+e[+-]\d+[\s"]*$/i.test(line))) return undefined;
  const declared = /^"?sep=([\t;,| ])/im.exec(head.lines.join('\n'))?.[1] ?? '';
  const mostLinesMatch = (pattern: RegExp, share: number): boolean =>
    most(head.body, (line) => pattern.test(line), share);
  // A comma between digits is a decimal comma if another mark separates the cells, or a 0 follows.
  const isDecimalComma =
    (mostLinesMatch(/[;\t|].*\d,\d|\d,\d.*[;\t|].*\d|^\S+,\d+ +-?\d+,\d+$/, 0.7) &&
      !mostLinesMatch(/,[^;\t| ]*,|\D,\d/, 0.1)) ||
    (choices.column === undefined &&
      mostLinesMatch(/^-?\d{1,2},\d+$/, 0.9) &&
      mostLinesMatch(/,0\d/, 0.02));
  const marks = isDecimalComma ? DELIMITERS.replace(',', '') : DELIMITERS;
  const tables = [...declared, ...marks].flatMap((mark) => tableOf(head, mark) ?? []);
  const wide = tables.filter(({ roles }) => roles.length > 1);
  const table = wide.find(({ roles }) => roles.includes('noise')) ?? wide[0] ?? tables[0];
  const fraction = isDecimalComma ? /-?\d+,\d+/ : /(?<![\w.:])-?\d+\.\d+(e[+-]?\d+)?(?=\W*$)/i;
  if (!table?.roles.some((role) => role === 'noise' || role === 'constant'))
    refuseFractions(head.body.map((line) => fraction.exec(line.slice(-200))?.[0] ?? ''));
  if (table === undefined) return undefined;
  const { split, roles } = table;
  const valueAt = Math.max(0, roles.indexOf(roles.includes('noise') ? 'noise' : 'constant'));
  const wrongLabel = labelCheck(head.body.slice(-MOST_ROWS), split, valueAt, choices);
  const isRow = (line: string): boolean => {
    const cells = split(line).map(valueOf);
    const fits = (role: Role, at: number): boolean =>
      role === 'noise'
        ? isValue(cells[at]!) &&
          (/\d/.test(cells[at]!) || table.rows.some((row) => /[a-f]/i.test(row[at]!)))
        : role !== 'counter' || cells[at] !== '';
    return cells.length === roles.length && roles.every(fits) && cells.some(isValue);
  };
  let start = firstLine(head.lines, (line) => isRow(line) && !wrongLabel(line));
  const [first, second] = [start, start + 1].map((at) => split(head.lines[at] ?? '').map(valueOf));
  if (isRuler(first!, second)) start++;
  const headers = head.lines
    .slice(0, start)
    .map((line) => split(line.replace(/^\s*(#|%|\/\/) */, '')).map(unquoted))
    .filter((cells) => cells.length === roles.length && !/^sep=/i.test(cells[0]!));
  const names = headers.filter((cells) => !isRuler(cells.filter(Boolean)));
  const inRow = namesInRow(split(head.lines[start] ?? ''));
  const titles = headers.at(-1) ?? inRow;
  const taken =
    choices.column === undefined
      ? guess(table, names.length > 0, names.at(-1) ?? inRow, head, choices)
      : [named(choices.column, [inRow, ...headers], roles.length)];
  const isDead = (cell: string, at: number): boolean =>
    roles[at] === 'constant' && !taken?.includes(at) && /\d|^f+$/i.test(cell);
  const dead = table.rows[0]!.findIndex(isDead);
  if (taken && dead >= 0 && choices.column === undefined)
    choices.warn?.(
      `column ${titleOf(dead, titles)} is constant, and was passed over for column ${titleOf(taken[0]!, titles)}; if it holds the samples, add --column ${dead + 1}`,
    );
  const lines = head.lines.slice(start);
  return taken && { ...plan(table, wrongLabel, taken, lines, choices, headers.at(-1)), start };
};

function named(column: string, headers: string[][], width: number): number {
  const matchesIn = (names: string[]): number[] =>
    [...Array(width).keys()].filter((at) => isColumn(column, at, names[at]));
  const [at, twin] = headers.map(matchesIn).findLast(({ length }) => length > 0) ?? [];
  if (twin)
    throw new BadText(`has two columns named ${column}`, 'Give --column its number, from 1.');
  if (at !== undefined) return at;
  const names = headers.at(-1)!.filter(Boolean).join(', ');
  throw new BadText(`has no column ${column}`, `It has ${width}${names && `: ${names}`}.`);
}

/** Chooses the columns to read. Returns undefined if the text is a plain list. */
function guess(
  { rows, roles }: Table,
  hasHeader: boolean,
  titles: string[],
  { body }: TextHead,
  choices: Choices,
): number[] | undefined {
  const having = (role: Role): number[] => [...roles.keys()].filter((at) => roles[at] === role);
  const isLabelled = most(body, (line) =>
    /[=>[\](){}|]|[g-wyz_]:|: |^\s*[a-z]+:[^:]*$/i.test(line),
  );
  if (roles.length === 1) return isLabelled ? [0] : undefined;
  const noise = having('noise').length > 0 ? having('noise') : having('constant');
  const found = noise.length > 0 ? noise : having('counter').slice(-1);
  const cells = rows.flatMap((row) => found.map((at) => row[at]!));
  const isGroup = (cell: string): boolean =>
    /^(0x.*|.*[a-f].*|[01]{8})$/i.test(cell) && !/e\+/i.test(cell);
  const wrappedFrom = most(cells, isGroup, 0.2) ? WRAPPED.digitGroups : WRAPPED.numbers;
  const isWrapped = (count: number): boolean =>
    choices.format !== undefined || (!hasHeader && count >= wrappedFrom);
  const hasIndex = having('counter').length > 0 && having('counter').length < roles.length;
  if (!isLabelled && !hasIndex && having('other').length === 0 && isWrapped(roles.length)) {
    if (choices.format === undefined) refuseMarkers({ rows, roles }, cells);
    return undefined;
  }
  if (found.length === 1) return found;
  const end = roles.at(-1) === 'counter' && roles.at(-2) === 'noise' ? -1 : undefined;
  const onward = [...roles.keys()].slice(found[0], end);
  if (isWrapped(found.length) && onward.every((at) => roles[at] !== 'other')) return onward;
  if (choices.format !== undefined && !isLabelled && !hasIndex) return undefined;
  const names = found.slice(0, 8).map((at) => titleOf(at, titles));
  const { format } = notationOf(cells, {});
  throw new BadText(
    `has samples in more than one column: ${names.join(', ')}`,
    `Choose one, such as --column ${found[0]! + 1}. To read them all, row by row, add --input-format ${format}.`,
  );
}

/** Throws on a constant first or last column: it may be a marker, or a fault that must not be cut. */
function refuseMarkers({ rows, roles }: Pick<Table, 'rows' | 'roles'>, samples: string[]): void {
  const at = [0, roles.length - 1].find((edge) => roles[edge] === 'constant');
  if (at === undefined || rows.length < 32) return;
  const marker = rows[0]![at]!;
  if (most(samples, (cell) => cell === marker, 0.6)) return;
  const { format } = notationOf(samples, {});
  throw new BadText(
    `has ${quoted(marker)} in column ${at + 1} of every row, which could be a marker, or samples`,
    `Cut a marker off. To read all columns, row by row, add --input-format ${format}.`,
  );
}

function plan(
  { split, roles }: Table,
  wrongLabel: LabelCheck,
  taken: number[],
  lines: string[],
  choices: Choices,
  header: string[] | undefined,
): Omit<Plan, 'start'> {
  const first = taken[0]!;
  const isOne = taken.length === 1;
  const valuesOf = (cells: string[]): string[] =>
    cells.slice(first, first + taken.length).map(valueOf);
  const rows = lines
    .map((line) => ({ line, cells: split(line) }))
    .filter(({ line, cells }) => cells.length === roles.length && !wrongLabel(line));
  const values = rows.flatMap(({ cells }) => valuesOf(cells));
  const notation = notationOf(values, choices);
  const wrongWidth = `does not have ${roles.length} columns, as the other lines do`;
  const mustBeClosed = most(rows, ({ line }) => isClosed(line), 0.99);
  const problemOf = (line: string): BadText | undefined => {
    const isOpen = mustBeClosed && !isClosed(line);
    const cut = isOpen
      ? new CutShort(`${quoted(line)} lacks its closing quote or bracket`)
      : undefined;
    return wrongLabel(line) ?? cut;
  };
  const sampleOf = (line: string): string | undefined => {
    const cells = split(line);
    return cells.length === roles.length && !problemOf(line) ? valuesOf(cells)[0] : undefined;
  };
  const wordBits = isOne ? notation.decimalBits : undefined;
  // A log often begins and ends with a cut row, so the middle one is the safest pattern.
  const shape = wordBits && shapeOf(rows[rows.length >> 1]?.line ?? '', wordBits, sampleOf);
  let short: string | undefined;
  return {
    format: notation.format,
    form: isOne
      ? notation.name
      : `${notation.name}, columns ${first + 1} to ${first + taken.length}`,
    column: isOne ? { number: first + 1, header: header?.[first] || undefined } : undefined,
    givesBits: notation.givesBits,
    read(line, samples) {
      const cells = split(line);
      if (cells.length === 0) return;
      if (short !== undefined) refuse(short, 'stands before this line, and is too short');
      // The last line of a wrapped list may be short.
      const mayBeLast = !isOne && taken.at(-1) === roles.length - 1 && cells.length > first;
      if (cells.length > roles.length) refuse(line, wrongWidth);
      if (cells.length < roles.length && !mayBeLast) refuseCut(line, wrongWidth);
      if (cells.length < roles.length) short = line;
      const problem = problemOf(line);
      if (problem) throw problem;
      valuesOf(cells).forEach((value, at, all) => {
        if (value === '') refuse(line, 'lacks a value');
        notation.read(value, samples, at === all.length - 1);
      });
    },
    skim: shape ? (text, from, samples) => skimRows(text, from, samples, shape) : undefined,
    finish: notation.finish,
  };
}
