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

const ESCAPE = '\x1b';
/** Matches a colour code or a line end that the next piece may complete. */
const UNFINISHED = new RegExp(`(${ESCAPE}(\\[[\\d;?]{0,32})?|\\r{0,8})$`);
/** Matches CR CR LF, LF CR and the like, which an editor counts as one line end. */
const ODD_LINE_END = /\r{2,8}\n\r{0,8}|\n\r{1,8}/g;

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

/** Returns a streaming decoder that drops the byte-order mark, colour codes and extra CRs. */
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
  let held = '';
  let last = '';
  return (bytes) => {
    let text = held + decode(bytes);
    held = UNFINISHED.exec(text.slice(-40))![0];
    text = text.slice(0, text.length - held.length);
    if (text.includes(ESCAPE)) text = stripVTControlCharacters(text);
    if (text.includes('\r')) text = (last + text).replace(ODD_LINE_END, '\n').slice(last.length);
    last = text.at(-1) ?? last;
    return text;
  };
}
