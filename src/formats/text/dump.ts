import { MOST_TITLE_LINES, refuse, refuseCut, type Plan, type TextForm } from './form.js';
import { most } from './lines.js';
import { BASES } from './notations.js';

/** Describes one way in which a dump writes values of `size` bytes. */
function cell(base: keyof typeof BASES, size: number, digits: string): Cell {
  return { ...BASES[base], size, shape: new RegExp(`^${digits}$`, 'i') };
}

type Cell = (typeof BASES)[keyof typeof BASES] & { size: number };

const CELLS = [
  cell('bits', 1, '[01]{8}'),
  ...[1, 2, 4, 8, 16].map((size) => cell('hex', size, `[\\da-f]{${2 * size}}`)),
  cell('octal', 1, '[0-3][0-7]{2}'),
  cell('octal', 2, '[01][0-7]{5}'),
  cell('octal', 4, '[0-3][0-7]{10}'),
  ...[1, 2, 4].map((size) => cell('decimal', size, '\\d{1,10}')),
];
const LINE = /^\s*([\da-f]{4,16})(:?)(?=\s|$)(.*)$/i;

interface Row {
  offset: string;
  hasColon: boolean;
  rest: string;
}

interface Layout {
  cell: Cell;
  /** The values in a full line, and the characters that they take before any text column. */
  count: number;
  width: number;
  offsetRadix: number;
}

function rowOf(line: string): Row | undefined {
  const [, offset, colon, rest = ''] = LINE.exec(line) ?? [];
  return offset === undefined ? undefined : { offset, hasColon: colon === ':', rest };
}

/** Checks for a dump's first row. A short number is an offset only before a colon or 16 hex bytes. */
function beginsDump(row: Row | undefined): boolean {
  if (row === undefined) return false;
  return (row.hasColon || row.offset.length >= 6 ? /\S/ : /^(\s+[\da-f]{2}){16}\b/i).test(row.rest);
}

const cellsOf = (rest: string, width: number): string[] => rest.slice(0, width).match(/\S+/g) ?? [];

/** Recognises the output of xxd, od and hexdump: offsets, values, and perhaps a text column. */
export const dump: TextForm = ({ lines }, { format }) => {
  const start = lines.findIndex((line) => beginsDump(rowOf(line)));
  if (start < 0 || start > MOST_TITLE_LINES) return undefined;
  const rows = lines.slice(start, start + 200).flatMap((line) => rowOf(line) ?? []);
  const stars = lines.slice(start, start + 200).filter((line) => line.trim() === '*').length;
  const layout = CELLS.filter((kind) => (format ?? kind.format) === kind.format)
    .flatMap((kind) => layoutOf(kind, rows, stars) ?? [])
    .at(0);
  return layout && { ...reader(layout, isLittleEndian(layout, rows)), start };
};

function layoutOf(cell: Cell, rows: Row[], stars: number): Layout | undefined {
  const words = [...rows[0]!.rest.matchAll(/\S+/g)];
  const invalid = words.findIndex(([word]) => !cell.shape.test(word));
  const count = invalid < 0 ? words.length : invalid;
  if (count * cell.size < 2) return undefined;
  const width = words[count - 1]!.index + words[count - 1]![0].length;
  const beyond = rows[0]!.rest.slice(width);
  if (!/^(\s\s|\s*$)/.test(beyond) && beyond.length !== 1 + count * cell.size) return undefined;
  const values = rows.flatMap(({ rest }) => cellsOf(rest, width));
  if (!most(values, (word) => cell.shape.test(word), 0.98 - 1 / values.length)) return undefined;
  // od puts more than one space between decimal values, which tells them from hex of the same length.
  const isSpread = /^\s*\d+\s\s+\d/.test(rows[0]!.rest);
  if (cell.prefix && isSpread && values.every((word) => /^[1-9]\d*$/.test(word))) return undefined;
  if (rows.length === 1) {
    const isStart = /^0+$/.test(rows[0]!.offset) && rows[0]!.offset.length !== values[0]!.length;
    return isStart ? { cell, count, width, offsetRadix: 16 } : undefined;
  }
  const step = count * cell.size;
  // Counts the offsets that advance by one line. Only a * or the end may leave another gap.
  const fits = (radix: number): number => {
    const gaps = rows
      .slice(1)
      .map(({ offset }, at) => parseInt(offset, radix) - parseInt(rows[at]!.offset, radix));
    const hasEnd = rows.at(-1)!.rest.trim() === '';
    const others = gaps.filter(
      (gap, at) =>
        gap > 0 && gap !== step && (gap % step === 0 || (hasEnd && at === gaps.length - 1)),
    );
    const allowed = Math.min(others.length, stars + Number(hasEnd));
    return gaps.filter((gap) => gap === step).length + allowed;
  };
  // On a tie, seven-digit offsets are od's octal, unless the values are hexdump's 16-bit words.
  const isOd = rows[0]!.offset.length === 7 && !(cell.format === 'hex' && cell.size === 2);
  const radixes = isOd ? [8, 16, 10] : [16, 8, 10];
  const offsetRadix = radixes.toSorted((a, b) => fits(b) - fits(a))[0]!;
  return fits(offsetRadix) >= 0.7 * (rows.length - 1)
    ? { cell, count, width, offsetRadix }
    : undefined;
}

/** Detects byte order. od and hexdump print little-endian words. xxd does only with -e, as its text column shows. */
function isLittleEndian({ cell, width }: Layout, rows: Row[]): boolean {
  if (cell.format !== 'hex' || !rows[0]!.hasColon) return true;
  const agreeing = (isReversed: boolean): number =>
    rows.filter(({ rest }) => {
      const groups = cellsOf(rest, width).map((word) => Buffer.from(word, 'hex'));
      const bytes = Buffer.concat(groups.map((group) => (isReversed ? group.reverse() : group)));
      return rest.includes(bytes.toString('latin1').replace(/[^ -~]/g, '.'), width);
    }).length;
  return agreeing(true) > agreeing(false);
}

function reader(layout: Layout, isLowFirst: boolean): Omit<Plan, 'start'> {
  const { cell, count, width, offsetRadix } = layout;
  const step = count * cell.size;
  /** The previous line. Only the next offset shows whether it repeats, or ends in padding. */
  let held: { offset: number; bytes: Buffer } | undefined;
  let isRepeated = false;
  const toHex = (value: bigint): string => value.toString(16).padStart(2 * cell.size, '0');
  const isValue = (word: string): boolean =>
    cell.format === 'hex'
      ? word.length % 2 === 0 && !/[^\da-f]/i.test(word)
      : cell.shape.test(word);
  /** Returns a value's bytes as hex, in the order in which they were stored. */
  const hexOf = (word: string): string => {
    if (!isValue(word)) refuse(word, `is not ${cell.name}`);
    const digits = cell.format === 'hex' ? word : toHex(BigInt(cell.prefix + word));
    if (digits.length > 2 * cell.size) refuse(word, `does not fit in ${8 * cell.size} bits`);
    if (!isLowFirst) return digits;
    let reversed = '';
    for (let end = digits.length; end > 0; end -= 2) reversed += digits.slice(end - 2, end);
    return reversed;
  };
  return {
    format: cell.format,
    form: `a dump in ${cell.name}${cell.size > 1 && isLowFirst ? `, of little-endian ${8 * cell.size}-bit words` : ''}`,
    read(line, samples) {
      if (line.trim() === '') return;
      if (line.trim() === '*' && held) {
        isRepeated = true;
        return;
      }
      const row = rowOf(line) ?? refuse(line, 'is not a line of the dump');
      const offset = parseInt(row.offset, offsetRadix);
      const words = cellsOf(row.rest, width);
      const isCut = row.rest.length < width && words.length > 0 && !isValue(words.at(-1)!);
      const bytes = Buffer.from((isCut ? words.slice(0, -1) : words).map(hexOf).join(''), 'hex');
      if (held !== undefined) {
        const gap = offset - held.offset;
        const { length } = held.bytes;
        const isPadded = bytes.length === 0 && gap <= length && gap > length - cell.size;
        const isWhole =
          length === step &&
          (isRepeated ? gap > 0 && (gap % step === 0 || bytes.length === 0) : gap === step);
        if (!isWhole && !isPadded)
          refuse(row.offset, 'is not the next offset: the line before it is damaged or missing');
        if (gap > length) samples.repeat(held.bytes, gap);
        else samples.append(held.bytes.subarray(0, gap));
      }
      held = { offset, bytes };
      isRepeated = false;
      if (isCut) refuseCut(words.at(-1)!, `is not ${cell.name}`);
    },
    finish(samples) {
      if (isRepeated) refuse('*', 'ends the dump, so its length is unknown');
      if (held) samples.append(held.bytes);
    },
  };
}
