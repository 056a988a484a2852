// People put titles, second headers and totals around a table. None of them may win a raffle,
// but each could be an odd entry, so they are named in an error and never silently left out.
import { isBlank } from './entries.js';

/** A record's cells, and its place in the file without its line end. */
export interface TableRow {
  cells: string[];
  start: number;
  end: number;
}

/** Numbers, dates and addresses have these, and the names of columns seldom do. */
const MARK_OF_DATA = /[\d@]/;
const TOTAL = /^(grand |sub)?totals?:?$|^sum:?$/i;

export const filledCells = ({ cells }: TableRow): string[] =>
  cells.filter((cell) => !isBlank(cell));

/** Finds a row that seems to be no entry. `top` is the first rows, with the blank ones among them. */
export function findStrayRow(
  top: TableRow[],
  last: TableRow,
  hasHeader: boolean,
): { row: TableRow; looksLike: string } | undefined {
  const [first, ...rest] = top.filter((row) => filledCells(row).length > 0);
  const isWide = rest.filter((row) => filledCells(row).length > 1).length > rest.length / 2;
  if (first === undefined || !isWide) return undefined;

  const [opening = ''] = first.cells;
  const hasOneCell = filledCells(first).length === 1 && !isBlank(opening);
  // Where there is no header, one cell alone may be an entrant who gave only a name.
  const isSetApart = /^[#`]/.test(opening) || top[top.indexOf(first) + 1] !== rest[0];
  if (hasOneCell && (hasHeader || isSetApart)) return { row: first, looksLike: 'a title' };
  if (hasHeader && namesColumns(rest[0]!, rest.slice(1)))
    return { row: rest[0]!, looksLike: 'a second header row' };
  const [label = '', ...figures] = filledCells(last);
  if (TOTAL.test(label.trim()) && figures.every((figure) => /\d/.test(figure)))
    return { row: last, looksLike: 'a total' };
  return undefined;
}

/** Checks for a row of mere text above a column in which every row has data. */
function namesColumns({ cells }: TableRow, below: TableRow[]): boolean {
  if (below.length < 3 || cells.some((cell) => MARK_OF_DATA.test(cell))) return false;
  return cells.some(
    (cell, column) =>
      !isBlank(cell) && below.every((row) => MARK_OF_DATA.test(row.cells[column] ?? '')),
  );
}
