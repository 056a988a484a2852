import { stripVTControlCharacters } from 'node:util';
import { decoderFor } from '../encoding.js';

const ESCAPE = '\x1b';
/** Matches a colour code or a line end that the next piece may complete. */
const UNFINISHED = new RegExp(`(${ESCAPE}(\\[[\\d;?]{0,32})?|\\r{0,8})$`);
/** Matches CR CR LF, LF CR and the like, which an editor counts as one line end. */
const ODD_LINE_END = /\r{2,8}\n\r{0,8}|\n\r{1,8}/g;

/** Returns a decoder of pieces that also drops what a terminal's log adds: colour codes and extra CRs. */
export function logDecoderFor(head: Uint8Array): (piece: Uint8Array) => string {
  const decode = decoderFor(head);
  let held = '';
  let last = '';
  return (piece) => {
    let text = held + decode(piece);
    held = UNFINISHED.exec(text.slice(-40))![0];
    text = text.slice(0, text.length - held.length);
    if (text.includes(ESCAPE)) text = stripVTControlCharacters(text);
    if (text.includes('\r')) text = (last + text).replace(ODD_LINE_END, '\n').slice(last.length);
    last = text.at(-1) ?? last;
    return text;
  };
}
