import { StringDecoder } from 'node:string_decoder';
import { printable } from '../../support/printable.js';

/* eslint-disable no-control-regex -- control characters are this file's subject */
/** The control codes that a menu needs: line controls, and sequences that move, erase or colour. */
const HARMLESS = /([\x07\x08\t\n\f\r]|\x1b\[[\d;]{0,16}[A-HJKfm])/;
const UNFINISHED = /\x1b(\[[\d;]{0,16})?$/;

/** Lets a device's console draw, but not retitle the terminal, use its clipboard or query it. */
export function consoleFilter(): (bytes: Uint8Array) => string {
  const decoder = new StringDecoder('utf8');
  let pending = '';
  return (bytes) => {
    const text = pending + decoder.write(Buffer.from(bytes));
    pending = UNFINISHED.exec(text)?.[0] ?? '';
    return text
      .slice(0, text.length - pending.length)
      .split(HARMLESS)
      .map((part, index) => (index % 2 === 1 ? part : printable(part)))
      .join('');
  };
}
