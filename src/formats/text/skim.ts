import { bytesOfWord } from '../words.js';
import type { SampleBuffer } from './samples.js';

// Fast readers for the lines that nearly all large files consist of. Each stops before the first line
// that it is not sure of, and leaves that one to the general reader.

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const COMMA = 44;
const SEMICOLON = 59;
const MINUS = 45;
const ZERO = 48;

/** Where a skimmer stopped, and how many lines it read. */
export interface Skimmed {
  at: number;
  lines: number;
}

/** The value of each ASCII hex digit, and −1 for any other character. */
const HEX_VALUES = Int8Array.from({ length: 256 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);
/** Marks the characters of an index, a time or a date. */
const IN_A_NUMBER = Uint8Array.from({ length: 256 }, (_, code) =>
  Number(/[\d.:+\-/TZ]/.test(String.fromCharCode(code))),
);

const isDigit = (code: number): boolean => code >= ZERO && code < ZERO + 10;

/** Returns where the next line begins, or 0 if no line ends at `at`. */
function afterLineEnd(text: Uint8Array, at: number): number {
  if (text[at] === CR) return text[at + 1] === LF ? at + 2 : at + 1;
  return text[at] === LF ? at + 1 : 0;
}

/** Parses whole lines of decimal bytes. With `perLine`, a line must have that many values or none. */
export function skimDecimals(
  text: Uint8Array,
  from: number,
  samples: SampleBuffer,
  perLine: number | undefined,
): Skimmed {
  samples.reserve(text.length - from);
  const { bytes } = samples;
  const view = new DataView(text.buffer, text.byteOffset, text.length);
  let lineStart = from;
  let lines = 0;
  let kept = samples.length;
  let length = kept;
  let lastComma = -1;
  // Four characters are parsed at a time, with no branch on a number's length.
  for (let at = from; at + 4 <= text.length; at++) {
    const word = view.getInt32(at, true) ^ 0x30303030;
    const others = ((word + 0x06060606) | word) & 0xf0f0f0f0;
    const digitBits = (31 - Math.clz32(others & -others)) & 24;
    if (digitBits > 0) {
      const digits = word << (32 - digitBits);
      const value = (digits >>> 24) + 10 * ((digits >> 16) & 15) + 100 * ((digits >> 8) & 15);
      if (value > 255) break;
      bytes[length] = value;
      length++;
    }
    at += digitBits >> 3;
    const code = text[at];
    if (code === LF || code === CR) {
      if (perLine !== undefined && length > kept && length !== kept + perLine) break;
      if (code === CR && text[at + 1] === LF) at++;
      lineStart = at + 1;
      lines++;
      kept = length;
      lastComma = -1;
    } else if (code === COMMA || code === SEMICOLON) {
      if (lastComma === length) break;
      lastComma = length;
    } else if (code !== SPACE && code !== TAB) break;
  }
  samples.length = kept;
  return { at: lineStart, lines };
}

/** Parses whole lines of hex bytes, in groups between single spaces. The layout says what a line must have. */
export function skimHex(
  text: Uint8Array,
  from: number,
  samples: SampleBuffer,
  layout: { values?: number; characters?: number },
): Skimmed {
  samples.reserve(text.length - from);
  const { bytes } = samples;
  const last = text.length - 1;
  for (let lineStart = from, lines = 0; ; lines++) {
    let at = lineStart;
    let length = samples.length;
    let groups = 0;
    for (;;) {
      const groupStart = at;
      for (; at < last; at += 2) {
        const value = (HEX_VALUES[text[at]!]! << 4) | HEX_VALUES[text[at + 1]!]!;
        if (value < 0) break;
        bytes[length] = value;
        length++;
      }
      if (at === groupStart) break;
      groups++;
      if (text[at] !== SPACE) break;
      at++;
    }
    const next = afterLineEnd(text, at);
    const { values = groups, characters = at - lineStart } = layout;
    if (next === 0 || groups !== values || at - lineStart !== characters)
      return { at: lineStart, lines };
    samples.length = length;
    lineStart = next;
  }
}

/** A table whose cells are numbers or times, and of which one column holds unsigned words. */
export interface RowShape {
  delimiter: string;
  columns: number;
  /** The index of the column with the samples. */
  taken: number;
  /** At most 32. */
  wordBits: number;
}

/** Parses whole rows of such a table, and writes each word little-endian. */
export function skimRows(
  text: Uint8Array,
  from: number,
  samples: SampleBuffer,
  { delimiter, columns, taken, wordBits }: RowShape,
): Skimmed {
  const mark = delimiter.charCodeAt(0);
  const limit = 2 ** wordBits;
  const size = bytesOfWord(wordBits);
  samples.reserve(size * (text.length - from));
  const { bytes } = samples;
  for (let lineStart = from, lines = 0; ; lines++) {
    let at = lineStart;
    let value = limit;
    let column = 0;
    while (isDigit(text[at]!) || (text[at] === MINUS && column !== taken)) {
      if (column === taken) {
        const longest = at + 10;
        for (value = 0; at < longest && isDigit(text[at]!); at++)
          value = 10 * value + text[at]! - ZERO;
      } else while (IN_A_NUMBER[text[at]!] === 1) at++;
      column++;
      if (column === columns || text[at] !== mark) break;
      at++;
    }
    const next = afterLineEnd(text, at);
    if (next === 0 || column !== columns || value >= limit) return { at: lineStart, lines };
    for (let place = 0; place < size; place++)
      bytes[samples.length + place] = value >>> (8 * place);
    samples.length += size;
    lineStart = next;
  }
}
