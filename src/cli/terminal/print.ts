import { abortable } from '../../support/abortable.js';
import { openStdout } from '../../output/in-place.js';
import { isClosedPipe, outputError, type Sink } from '../../output/sink.js';
import { printable } from '../../support/printable.js';

export async function printLines(lines: string[]): Promise<void> {
  await print(lines.map((line) => `${printable(line)}\n`).join(''));
}

export async function printJson(value: unknown): Promise<void> {
  await print(`${toJson(value, 2)}\n`);
}

/** Returns JSON in plain ASCII. `JSON.stringify` leaves some characters that a terminal obeys. */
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

let stdout: Sink | undefined;

/** Writes to stdout, and returns false if the reader has left. `signal` aborts a stalled write. */
export async function print(text: string | Uint8Array, signal?: AbortSignal): Promise<boolean> {
  try {
    stdout ??= openStdout();
    await abortable(Promise.resolve(stdout.write(Buffer.from(text))), signal);
    return true;
  } catch (error) {
    signal?.throwIfAborted();
    if (isClosedPipe(error)) return false;
    throw outputError('stdout', error);
  }
}
