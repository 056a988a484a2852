import { GetrndError } from '../../support/errors.js';
import { AS_BYTES } from './formats.js';
import { bytesOfWord } from './words.js';

/** What a file of binary samples has before them. */
export interface Header {
  kind: string;
  length: number;
}

export function headerOf(name: string, head: Buffer, wordBits = 8): Header | undefined {
  const text = head.toString('latin1');
  const type = /^\x93NUMPY[^]{4,6}\{'descr': '([^']*)'[^\n]*\n/.exec(text);
  if (type !== null) {
    if (new RegExp(`^[<|][biu]${bytesOfWord(wordBits)}$`).test(type[1]!))
      return { kind: 'a NumPy header', length: type[0].length };
    throw new GetrndError(
      'usage',
      `${name} is a NumPy array of ${type[1]}, not of ${wordBits}-bit samples`,
      `Save it as uint8, or give the width of its whole numbers with --word-bits. ${AS_BYTES}`,
    );
  }
  if (!/^RIFF[^]{4}WAVE/.test(text)) return undefined;
  for (let at = 12; at + 8 <= head.length;) {
    if (text.startsWith('data', at)) return { kind: 'a WAV header', length: at + 8 };
    const size = head.readUInt32LE(at + 4);
    at += 8 + size + (size % 2);
  }
  return undefined;
}
