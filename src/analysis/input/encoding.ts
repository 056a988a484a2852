import { isAscii } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

const MARKS: [string, Encoding][] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];
/** Which bytes of four are zero in ASCII text. */
const ZEROS: [string, Encoding][] = [
  ['-000', 'utf-32le'],
  ['000-', 'utf-32be'],
  ['-0-0', 'utf-16le'],
  ['0-0-', 'utf-16be'],
];

/** From a byte-order mark, or else from zeros. Code pages pass for UTF-8, as their digits are the same. */
export function encodingOf(head: Uint8Array): Encoding {
  const start = Buffer.from(head.subarray(0, 4)).toString('hex');
  const zeros = [0, 1, 2, 3].map((place) => {
    const bytes = head.filter((_, at) => at % 4 === place);
    return bytes.filter((byte) => byte === 0).length > 0.9 * bytes.length ? '0' : '-';
  });
  const found =
    MARKS.find(([mark]) => start.startsWith(mark)) ??
    ZEROS.find(([pattern]) => pattern === zeros.join(''));
  return found?.[1] ?? 'utf-8';
}

/** Decodes a text that comes in pieces, without its byte-order mark and a terminal's colour codes. */
export function decoderOf(encoding: Encoding): (bytes: Uint8Array) => string {
  const isWide = encoding.startsWith('utf-32');
  const decoder = new TextDecoder(encoding.replace('32', '16'));
  const low = encoding === 'utf-32le' ? 0 : 2;
  let count = 0;
  // The low half of each character is enough: no sample is written beyond it.
  const narrow = (bytes: Uint8Array): Uint8Array => bytes.filter(() => (count++ & 2) === low);
  const decode = (bytes: Uint8Array): string =>
    encoding === 'utf-8' && isAscii(bytes)
      ? decoder.decode() +
        Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1')
      : decoder.decode(isWide ? narrow(bytes) : bytes, { stream: true });
  let cutCode = '';
  return (bytes) => {
    const text = cutCode + decode(bytes);
    if (!text.includes('\x1b')) return text;
    const last = text.slice(text.lastIndexOf('\x1b'));
    cutCode = /^.(\[[\d;?]{0,32})?$/.test(last) ? last : '';
    return stripVTControlCharacters(text.slice(0, text.length - cutCode.length));
  };
}
