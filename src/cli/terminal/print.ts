import { abortable, noticeAbort } from '../../support/abortable.js';
import { openStdout } from '../../output/in-place.js';
import { isClosedPipe, outputError, type Sink } from '../../output/sink.js';
import { printable } from '../../support/printable.js';
import { jsonPieces } from './json.js';

const WRITE_BYTES = 65_536;

/** Prints a command's result: `json` under --json, and otherwise `lines`. */
export async function show(
  flags: { json?: boolean },
  json: unknown,
  lines: string[],
  signal?: AbortSignal,
): Promise<void> {
  await (flags.json ? printJson(json, signal) : printLines(lines));
}

export async function printLines(lines: string[]): Promise<void> {
  await print(lines.map((line) => `${printable(line)}\n`).join(''));
}

/** Prints JSON of any length. `signal` stops a long one midway. */
export async function printJson(value: unknown, signal?: AbortSignal): Promise<void> {
  let text = '';
  for (const piece of jsonPieces(value)) {
    text += piece;
    if (text.length < WRITE_BYTES) continue;
    if (!(await print(text, signal))) return;
    text = '';
    await noticeAbort(signal);
  }
  await print(`${text}\n`, signal);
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
    const bytes = typeof text === 'string' ? Buffer.from(text) : text;
    await abortable(Promise.resolve(stdout.write(bytes)), signal);
    return true;
  } catch (error) {
    signal?.throwIfAborted();
    if (isClosedPipe(error)) return false;
    throw outputError('stdout', error);
  }
}
