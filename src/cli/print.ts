import { openStdout } from '../output/in-place.js';
import { isClosedPipe, outputError } from '../output/sink.js';
import { printable } from '../printable.js';

export function printLines(lines: string[]): Promise<void> {
  return print(lines.map((line) => `${printable(line)}\n`).join(''));
}

export function printJson(value: unknown): Promise<void> {
  return print(`${toJson(value, 2)}\n`);
}

/** JSON escapes only the lowest control characters; a terminal obeys more. */
export function toJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, undefined, indent).replace(
    /[^\n -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function table(rows: string[][]): string[] {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]!.length));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(width(column)))
      .join('  ')
      .trimEnd(),
  );
}

async function print(text: string): Promise<void> {
  try {
    await openStdout().write(Buffer.from(text));
  } catch (error) {
    if (!isClosedPipe(error)) throw outputError('stdout', error);
  }
}
