import { setImmediate } from 'node:timers/promises';
import { pipeline } from 'node:stream/promises';
import { parse, type Options } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { LINE_END } from '../../formats/text/lines.js';
import { usageError, type GetrndError } from '../../support/errors.js';
import { isBlank, type Entries } from './entries.js';
import { findStrayRow, type TableRow } from './stray-rows.js';

/** Only the ends of the records matter, so every usual delimiter is taken at once. */
const DELIMITERS = [',', ';', '\t', '|'];
const LINE_ENDS = ['\r\n', '\n', '\r'];
/** Excel's way to name the delimiter, on the first line. */
const DELIMITER_LINE = /^"?sep=."?$/i;
/** A signal is noticed after each piece. */
const PIECE_BYTES = 65_536;
/** How many rows show what an entry looks like. */
const TOP_ROWS = 100;

/** Adds a table's records, but for its header and its blank rows. */
export async function addRecords(
  entries: Entries,
  hasHeader: boolean,
  signal: AbortSignal,
): Promise<void> {
  const { bytes, name } = entries;
  const textOf = ({ start, end }: TableRow): string => bytes.toString('utf8', start, end);
  const top: TableRow[] = [];
  let last: TableRow | undefined;
  await forEachRow(entries, signal, (row) => {
    if (row.start === 0 && DELIMITER_LINE.test(textOf(row))) return;
    if (top.length < TOP_ROWS) top.push(row);
    if (row.cells.every(isBlank)) {
      entries.blanks++;
      return;
    }
    last = row;
    if (hasHeader) entries.header ??= textOf(row);
    // Tables that were joined with `cat` have their header more than once.
    if (!hasHeader || textOf(row) !== entries.header) entries.add(row.start, row.end);
  });
  const stray = last && findStrayRow(top, last, hasHeader);
  if (stray)
    throw usageError(
      `line ${lineAt(bytes, stray.row.start)} of ${name} looks like ${stray.looksLike}: ${textOf(stray.row).slice(0, 100)}`,
      'Keep only the entries, under at most one header row. If it is an entry, move it among the others.',
    );
}

async function forEachRow(
  { bytes, name }: Entries,
  signal: AbortSignal,
  take: (row: TableRow) => void,
): Promise<void> {
  const dialect: Options = {
    delimiter: /\.tsv$/i.test(name) ? '\t' : DELIMITERS,
    record_delimiter: LINE_ENDS,
    relax_column_count: true,
  };
  let start = 0;
  const onRecord = (cells: string[], { bytes: next }: { bytes: number }): undefined => {
    let end = next;
    if (end > start && bytes[end - 1] === 0x0a) end--;
    if (end > start && bytes[end - 1] === 0x0d) end--;
    // A stray quote within a line does no harm, but one that joins lines could swallow entries.
    // The parser leaves the quote on a cell that is badly closed, and a strict parse then throws.
    if (cells.some((cell) => cell.startsWith('"') && LINE_END.test(cell)))
      parseAtOnce(bytes.subarray(start, end), { ...dialect, trim: true });
    take({ cells, start, end });
    start = next;
  };
  async function* pieces(): AsyncGenerator<Buffer> {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      yield bytes.subarray(at, at + PIECE_BYTES);
      await setImmediate();
      signal.throwIfAborted();
    }
  }
  try {
    const parser = parse({ ...dialect, ltrim: true, relax_quotes: true, on_record: onRecord });
    await pipeline(pieces, parser.resume());
  } catch (error) {
    throw isQuoteError(error) ? quoteError(name, lineAt(bytes, start)) : error;
  }
}

/** Splits one line into its cells. `line` is its number, for the error. */
export function cellsOf(text: string, delimiter: string, name: string, line: number): string[] {
  try {
    return parseAtOnce(text, { delimiter, ltrim: true, relax_quotes: true })[0] ?? [];
  } catch (error) {
    throw isQuoteError(error) ? quoteError(name, line) : error;
  }
}

function lineAt(bytes: Buffer, offset: number): number {
  return bytes.toString('latin1', 0, offset).split(LINE_END).length;
}

/** Goes by the code, since each of csv-parse's entry points has its own `CsvError` class. */
function isQuoteError(error: unknown): boolean {
  return error instanceof Error && 'code' in error && /QUOTE/.test(String(error.code));
}

function quoteError(name: string, line: number): GetrndError {
  return usageError(
    `the row at line ${line} of ${name} has a quotation mark that does not enclose a whole cell`,
    'Put the cell in quotation marks, and write each mark inside it twice.',
  );
}
