import type { SampleBuffer } from './samples.js';

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const COMMA = 44;
const SEMICOLON = 59;

/** Parses whole lines of decimal bytes. With `perLine`, a line must have that many values or none. */
export function skimDecimals(
  text: Uint8Array,
  from: number,
  samples: SampleBuffer,
  perLine: number | undefined,
): { at: number; lines: number } {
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
