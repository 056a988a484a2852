import { encodingOf } from '../../formats/encoding.js';
import { logDecoderFor } from '../../formats/text/terminal-log.js';

/** Shorter text cannot be told from binary, and is too short to test anyway. */
const FEWEST_CHARACTERS = 16;

const isInconclusive = (text: string): boolean =>
  text.length < FEWEST_CHARACTERS || new Set(text).size === 1;
const shareOf = (pattern: RegExp, text: string): number =>
  1 - text.replace(pattern, '').length / text.length;

export function isText(head: Uint8Array): boolean {
  return readsAsText(logDecoderFor(head)(head));
}

/** Recognises UTF-32, and UTF-16 with no mark, which decode to text with NULs between its characters. */
export function isUnreadableText(head: Uint8Array): boolean {
  const text = logDecoderFor(head)(head);
  const isSpacedOut = shareOf(/[^\0]\0(\0\0)?/g, text) > 0.9;
  return isSpacedOut && readsAsText(text.replaceAll('\0', ''));
}

function readsAsText(text: string): boolean {
  if (isInconclusive(text)) return false;
  const plain = shareOf(/[ -~\t\r\n]/g, text);
  // Allow a title in any script if plain lines follow, and a dump's text column in a code page.
  const hasLines = /([\r\n]+[ -~\t]+){32}/.test(text);
  const isDump = /([\r\n]+[\da-f]{8,16} +([\da-f]{2} ){8}[^\r\n]*){4}/i.test(text);
  return (plain >= 0.98 || (plain >= 0.9 && hasLines) || isDump) && /[!-~]/.test(text);
}

/** Describes the damage, if the head is binary that a program has re-encoded as text. */
export function manglingOf(head: Buffer): string | undefined {
  const encoding = encodingOf(head);
  const text = logDecoderFor(head)(head);
  if (isInconclusive(text)) return undefined;
  // One random file in 32,768 starts with a byte-order mark, so check the characters' range too.
  if (encoding !== 'utf-8' && shareOf(/[\0-\u04ff\u2000-\u26ff\ufffd]/g, text) > 0.4)
    return "binary that PowerShell's > has mangled into UTF-16";
  const replacements = head.toString('latin1').split('\xef\xbf\xbd').length - 1;
  const isValidUtf8 = encoding === 'utf-8' && !text.includes('\ufffd');
  return replacements > head.length / 50 || (isValidUtf8 && shareOf(/[^\0-\x7f]/g, text) > 0.2)
    ? 'binary that has been mangled into UTF-8 text'
    : undefined;
}
