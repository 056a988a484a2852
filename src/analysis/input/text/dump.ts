import type { TextFormat } from '../formats.js';
import { most, MOST_TITLE_LINES, refuse, type Plan, type TextForm } from './form.js';

/** How a dump writes its values. */
interface Cell {
  format: TextFormat;
  name: string;
  prefix: string;
  size: number;
  shape: RegExp;
}

const cell = (
  format: TextFormat,
  name: string,
  prefix: string,
  size: number,
  digits: string,
): Cell => ({
  format,
  name,
  prefix,
  size,
  shape: new RegExp(`^${digits}$`, 'i'),
});
const CELLS = [
  cell('bits', 'binary', '0b', 1, '[01]{8}'),
  ...[1, 2, 4, 8, 16].map((size) => cell('hex', 'hex', '0x', size, `[\\da-f]{${2 * size}}`)),
  cell('decimal', 'octal', '0o', 1, '[0-3][0-7]{2}'),
  cell('decimal', 'octal', '0o', 2, '[01][0-7]{5}'),
  cell('decimal', 'octal', '0o', 4, '[0-3][0-7]{10}'),
  ...[1, 2, 4].map((size) => cell('decimal', 'decimal', '', size, '\\d{1,10}')),
];
const LINE = /^\s*([\da-f]{4,16})(:?)(?=\s|$)(.*)$/i;

interface Row {
  offset: string;
  hasColon: boolean;
  rest: string;
}

interface Layout {
  cell: Cell;
  /** Of a full line: its values, and the characters that they take. Any text column lies beyond. */
  count: number;
  width: number;
  offsetRadix: number;
}

function rowOf(line: string): Row | undefined {
  const [, offset, colon, rest = ''] = LINE.exec(line) ?? [];
  return offset === undefined ? undefined : { offset, hasColon: colon === ':', rest };
}

/** A short number is an offset only before a colon, or before a row of hex bytes. */
function beginsDump(row: Row | undefined): boolean {
  if (row === undefined) return false;
  return (row.hasColon || row.offset.length >= 6 ? /\S/ : /^(\s+[\da-f]{2}){16}\b/i).test(row.rest);
}

const cellsOf = (rest: string, width: number): string[] => rest.slice(0, width).match(/\S+/g) ?? [];

/** What xxd, od and hexdump print: offsets, values, and perhaps the same bytes as text. */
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
  const stranger = words.findIndex(([word]) => !cell.shape.test(word));
  const count = stranger < 0 ? words.length : stranger;
  if (count * cell.size < 2) return undefined;
  const width = words[count - 1]!.index + words[count - 1]![0].length;
  const beyond = rows[0]!.rest.slice(width);
  if (!/^(\s\s|\s*$)/.test(beyond) && beyond.length !== 1 + count * cell.size) return undefined;
  const values = rows.flatMap(({ rest }) => cellsOf(rest, width));
  if (!most(values, (word) => cell.shape.test(word), 0.98 - 1 / values.length)) return undefined;
  // Decimal values that happen to be as long as hex ones are set further apart.
  const isSpread = /^\s*\d+\s\s+\d/.test(rows[0]!.rest);
  if (cell.prefix && isSpread && values.every((word) => /^[1-9]\d*$/.test(word))) return undefined;
  if (rows.length === 1) {
    const isStart = /^0+$/.test(rows[0]!.offset) && rows[0]!.offset.length !== values[0]!.length;
    return isStart ? { cell, count, width, offsetRadix: 16 } : undefined;
  }
  const step = count * cell.size;
  // Only a * or the end may make another gap.
  const fits = (radix: number): number => {
    const gaps = rows
      .slice(1)
      .map(({ offset }, at) => parseInt(offset, radix) - parseInt(rows[at]!.offset, radix));
    const hasEnd = rows.at(-1)!.rest.trim() === '';
    const others = gaps.filter(
      (gap, at) =>
        gap > 0 && gap !== step && (gap % step === 0 || (hasEnd && at === gaps.length - 1)),
    );
    return (
      gaps.filter((gap) => gap === step).length + Math.min(others.length, stars + Number(hasEnd))
    );
  };
  // Where too few lines tell: offsets of seven digits are od's, in octal, unless they are hexdump's.
  const isOd = rows[0]!.offset.length === 7 && !(cell.format === 'hex' && cell.size === 2);
  const radixes = isOd ? [8, 16, 10] : [16, 8, 10];
  const offsetRadix = radixes.toSorted((a, b) => fits(b) - fits(a))[0]!;
  return fits(offsetRadix) >= 0.7 * (rows.length - 1)
    ? { cell, count, width, offsetRadix }
    : undefined;
}

/** od and hexdump print words. xxd, known by its colon, prints bytes in order unless its text disagrees. */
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

function reader(
  { cell, count, width, offsetRadix }: Layout,
  isLowFirst: boolean,
): Omit<Plan, 'start'> {
  const step = count * cell.size;
  /** A line waits for the next offset, which says whether it repeats or ends in padding. */
  let held: { offset: number; bytes: Buffer } | undefined;
  let isRepeated = false;
  const bytesOf = (word: string): Buffer => {
    const isShortEnd =
      cell.format === 'hex' && word.length < 2 * cell.size && /^([\da-f]{2})+$/i.test(word);
    if (!isShortEnd && !cell.shape.test(word)) refuse(word, `is not ${cell.name}`);
    const digits =
      cell.format === 'hex'
        ? word
        : BigInt(cell.prefix + word)
            .toString(16)
            .padStart(2 * cell.size, '0');
    if (digits.length > 2 * cell.size) refuse(word, `does not fit in ${8 * cell.size} bits`);
    const bytes = Buffer.from(digits, 'hex');
    return isLowFirst ? bytes.reverse() : bytes;
  };
  return {
    format: cell.format,
    form: `a dump in ${cell.name}${cell.size > 1 && isLowFirst ? `, of little-endian ${8 * cell.size}-bit words` : ''}`,
    read(line, samples) {
      if (line.trim() === '') return;
      if (line.trim() === '*' && held) return void (isRepeated = true);
      const row = rowOf(line) ?? refuse(line, 'is not a line of the dump');
      const offset = parseInt(row.offset, offsetRadix);
      const bytes = Buffer.concat(cellsOf(row.rest, width).map(bytesOf));
      if (held !== undefined) {
        const [gap, { length }] = [offset - held.offset, held.bytes];
        const isPadded = bytes.length === 0 && gap <= length && gap > length - cell.size;
        const isWhole =
          length === step &&
          (isRepeated ? gap > 0 && (gap % step === 0 || bytes.length === 0) : gap === step);
        if (!isWhole && !isPadded)
          refuse(row.offset, 'is not the next offset: the line before it is damaged or missing');
        if (gap > length) samples.repeat(held.bytes, gap);
        else samples.append(held.bytes.subarray(0, gap));
      }
      [held, isRepeated] = [{ offset, bytes }, false];
    },
    finish(samples) {
      if (isRepeated) refuse('*', 'ends the dump, so its length is unknown');
      if (held) samples.append(held.bytes);
    },
  };
}
