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
/** The characters of an index, a time or a date. */
const NUMBER_CHARACTER = /[\d.:+\-/TZ]/;
const IN_A_NUMBER = Uint8Array.from({ length: 256 }, (_, code) =>
  Number(NUMBER_CHARACTER.test(String.fromCharCode(code))),
);
/** A digit that follows a letter is part of a label, such as "A0". */
const NUMBER = new RegExp(`(?<!\\w)-?\\d${NUMBER_CHARACTER.source}*`);
/** The search for a row's sample ends here, as each try reads the whole row. */
const MOST_NUMBERS = 100;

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

/** A row of numbers or times amid fixed text, such as "12:00:01 -> Value: 7". */
export interface RowShape {
  /** The text before, between and after the numbers. */
  fixed: Uint8Array[];
  /** The index of the number that is a sample: an unsigned word. */
  taken: number;
  /** At most 32. */
  wordBits: number;
}

/** Returns the shape of a row that the general reader accepts, and whose sample `sampleOf` finds. */
export function shapeOf(
  row: string,
  wordBits: number,
  sampleOf: (row: string) => string | undefined,
): RowShape | undefined {
  const fixed = row.split(NUMBER);
  const withOneAt = (place: number): string =>
    fixed.reduce((line, text, at) => `${line}${Number(at - 1 === place)}${text}`);
  const taken = fixed.slice(1, MOST_NUMBERS).findIndex((_, at) => sampleOf(withOneAt(at)) === '1');
  return taken < 0 ? undefined : { fixed: fixed.map((text) => Buffer.from(text)), taken, wordBits };
}

/** Parses whole rows of one shape, and writes each word little-endian. */
export function skimRows(
  text: Uint8Array,
  from: number,
  samples: SampleBuffer,
  { fixed, taken, wordBits }: RowShape,
): Skimmed {
  const limit = 2 ** wordBits;
  const size = bytesOfWord(wordBits);
  samples.reserve(size * (text.length - from));
  const { bytes } = samples;
  for (let lineStart = from, lines = 0; ; lines++) {
    let at = lineStart;
    let value = 0;
    for (let index = 0; ; index++) {
      const expected = fixed[index]!;
      for (let place = 0; place < expected.length; place++)
        if (text[at + place] !== expected[place]) return { at: lineStart, lines };
      at += expected.length;
      if (index === fixed.length - 1) break;
      if (text[at] === MINUS && index !== taken) at++;
      if (!isDigit(text[at]!)) return { at: lineStart, lines };
      if (index === taken) {
        for (const longest = at + 10; at < longest && isDigit(text[at]!); at++)
          value = 10 * value + text[at]! - ZERO;
      } else while (IN_A_NUMBER[text[at]!] === 1) at++;
    }
    const next = afterLineEnd(text, at);
    if (next === 0 || value >= limit) return { at: lineStart, lines };
    for (let place = 0; place < size; place++)
      bytes[samples.length + place] = value >>> (8 * place);
    samples.length += size;
    lineStart = next;
  }
}
