import type { Skimmed } from './form.js';
import type { Samples } from './samples.js';

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const COMMA = 44;
const ZERO = 48;
const SEMICOLON = 59;

/** Parses whole lines of decimal bytes. With `perLine`, a line must have that many values or none. */
export function skimDecimals(
  text: Uint8Array,
  from: number,
  samples: Samples,
  perLine: number | undefined,
): Skimmed {
  samples.reserve(text.length - from);
  const { bytes } = samples;
  let lineStart = from;
  let lines = 0;
  let kept = samples.length;
  let length = kept;
  let value = -1;
  let lastComma = -1;
  for (let at = from; at < text.length; at++) {
    const code = text[at]!;
    if (code >= ZERO && code < ZERO + 10) {
      value = (value < 0 ? 0 : 10 * value) + code - ZERO;
      if (value > 255) break;
      continue;
    }
    if (value >= 0) {
      bytes[length] = value;
      length++;
    }
    value = -1;
    if (code === LF || code === CR) {
      if (perLine !== undefined && length > kept && length !== kept + perLine) break;
      if (code === CR && at + 1 === text.length) break;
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

/** Parses one decimal byte a line, four characters at a time, with no branch on a number's length. */
export function skimColumn(text: Uint8Array, from: number, samples: Samples): Skimmed {
  samples.reserve(text.length - from);
  const { bytes, length: before } = samples;
  const view = new DataView(text.buffer, text.byteOffset, text.length);
  let length = before;
  let at = from;
  while (at + 5 <= text.length) {
    const word = view.getInt32(at, true);
    // Digits have bit 4 set, and line ends do not.
    const ends = ~word & 0x10101010;
    const bits = 27 - Math.clz32(ends & -ends);
    const digits = (word ^ 0x30303030) << (32 - bits);
    const value = (digits >>> 24) + 10 * ((digits >> 16) & 15) + 100 * ((digits >> 8) & 15);
    if (bits <= 0 || value > 255 || (((digits + 0x06060606) | digits) & 0xf0f0f0f0) !== 0) break;
    const end = (word >>> bits) & 255;
    const next = at + (bits >> 3) + (end === CR ? 2 : 1);
    if ((end !== LF && end !== CR) || text[next - 1] !== LF) break;
    bytes[length] = value;
    length++;
    at = next;
  }
  samples.length = length;
  return length > before ? { at, lines: length - before } : skimDecimals(text, from, samples, 1);
}
