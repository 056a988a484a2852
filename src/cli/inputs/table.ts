import { setImmediate } from 'node:timers/promises';
import { pipeline } from 'node:stream/promises';
import { CsvError, parse, type Options } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { LINE_END } from '../../formats/text/lines.js';
import { usageError, type GetrndError } from '../../support/errors.js';
import { isBlank, type Entries } from './entries.js';

/** Only the ends of the records matter, so every usual delimiter is taken at once. */
const DELIMITERS = [',', ';', '\t', '|'];
const LINE_ENDS = ['\r\n', '\n', '\r'];
/** Excel's way to name the delimiter, on the first line. */
const DELIMITER_LINE = /^"?sep=."?$/i;
/** A signal is noticed after each piece. */
const PIECE_BYTES = 65_536;

/** A record's place in the file, without its line end, and how many of its cells hold something. */
interface TableRow {
  start: number;
  end: number;
  filled: number;
}

/** Adds a table's records, but for its header and its blank rows. */
export async function addRecords(
  entries: Entries,
  hasHeader: boolean,
  signal: AbortSignal,
): Promise<void> {
  const { bytes, name } = entries;
  const textOf = ({ start, end }: TableRow): string => bytes.toString('utf8', start, end);
  let header: TableRow | undefined;
  let wideRows = 0;
  await forEachRow(entries, signal, (row) => {
    if (row.start === 0 && DELIMITER_LINE.test(textOf(row))) return;
    if (row.filled === 0) {
      entries.blanks++;
    } else if (hasHeader && header === undefined) {
      header = row;
      entries.header = textOf(row);
    } else if (header === undefined || textOf(row) !== entries.header) {
      // Tables that were joined with `cat` have their header more than once.
      entries.add(row.start, row.end);
      if (row.filled > 1) wideRows++;
    }
  });
  // If a title were taken for the header, the real header could win.
  if (header?.filled === 1 && wideRows > entries.count / 2 && !/^[,;\t]/.test(textOf(header)))
    throw usageError(
      `line ${lineAt(bytes, header.start)} of ${name} has one cell where the rows have more, so it looks like a title`,
      'Delete the lines above the header row.',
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
    if (cells.some((cell) => LINE_END.test(cell)))
      parseAtOnce(bytes.subarray(start, end), { ...dialect, trim: true });
    take({ start, end, filled: cells.filter((cell) => !isBlank(cell)).length });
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
    throw error instanceof CsvError ? quoteError(name, lineAt(bytes, start)) : error;
  }
}

/** Splits one line into its cells. `line` is its number, for the error. */
export function cellsOf(text: string, delimiter: string, name: string, line: number): string[] {
  try {
    return parseAtOnce(text, { delimiter, ltrim: true, relax_quotes: true })[0] ?? [];
  } catch (error) {
    throw error instanceof CsvError ? quoteError(name, line) : error;
  }
}

function lineAt(bytes: Buffer, offset: number): number {
  return bytes.toString('latin1', 0, offset).split(LINE_END).length;
}

function quoteError(name: string, line: number): GetrndError {
  return usageError(
    `the row at line ${line} of ${name} has a quotation mark that is not closed at the end of its cell`,
    'Close it or delete it. Inside a quoted cell, write the mark twice.',
  );
}
