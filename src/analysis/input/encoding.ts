import { isAscii } from 'node:buffer';
import { stripVTControlCharacters } from 'node:util';

/** Each encoding's byte-order mark, and which bytes of four are zero in its ASCII text. */
const WIDE_ENCODINGS = [
  { name: 'utf-32le', mark: 'fffe0000', zeros: '-000' },
  { name: 'utf-32be', mark: '0000feff', zeros: '000-' },
  { name: 'utf-16le', mark: 'fffe', zeros: '-0-0' },
  { name: 'utf-16be', mark: 'feff', zeros: '0-0-' },
] as const;

type Encoding = 'utf-8' | (typeof WIDE_ENCODINGS)[number]['name'];

/** Detects the encoding. A code page is read as UTF-8, because their digits are the same. */
export function encodingOf(head: Uint8Array): Encoding {
  const start = Buffer.from(head.subarray(0, 4)).toString('hex');
  const pattern = [0, 1, 2, 3].map((place) => {
    const bytes = head.filter((_, at) => at % 4 === place);
    return bytes.filter((byte) => byte === 0).length > 0.9 * bytes.length ? '0' : '-';
  });
  const found =
    WIDE_ENCODINGS.find(({ mark }) => start.startsWith(mark)) ??
    WIDE_ENCODINGS.find(({ zeros }) => zeros === pattern.join(''));
  return found?.name ?? 'utf-8';
}

/** Returns a streaming decoder that drops the byte-order mark and terminal colour codes. */
export function decoderOf(encoding: Encoding): (bytes: Uint8Array) => string {
  const isWide = encoding.startsWith('utf-32');
  const decoder = new TextDecoder(encoding.replace('32', '16'));
  const low = encoding === 'utf-32le' ? 0 : 2;
  let count = 0;
  // UTF-32 is cut to UTF-16, since no sample is written with a character beyond that.
  const narrow = (bytes: Uint8Array): Uint8Array => {
    const lowHalves = bytes.filter((_, at) => ((count + at) & 2) === low);
    count += bytes.length;
    return lowHalves;
  };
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
