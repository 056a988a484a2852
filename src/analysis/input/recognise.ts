import { encodingOf } from '../../formats/encoding.js';
import { logDecoderFor } from '../../formats/text/terminal-log.js';

/** Shorter text cannot be told from binary, and is too short to test anyway. */
const FEWEST_CHARACTERS = 16;
/** Fewer samples do not show their shape. */
const FEWEST_SAMPLES = 200;
const FEWEST_LINES = 3;
/** The characters of hex, base64 and numbers that have no white space or commas between them. */
const ENCODED = /^[\w+/=\-:.\\;|"']*$/;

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
  return (
    (plain >= 0.98 || (plain >= 0.9 && hasLines) || isDump) &&
    /[!-~]/.test(text) &&
    !areSamples(text)
  );
}

/** Recognises a converter's readings that happen to lie among the printable characters. */
function areSamples(text: string): boolean {
  // Noise that reaches the line ends reaches the control characters beside them too.
  const hasLines =
    shareOf(/[\r\n]/g, text) > 3 * shareOf(/[\v\f\b]/g, text) + FEWEST_LINES / text.length;
  if (hasLines || text.length < FEWEST_SAMPLES) return false;
  if (!/[\s,]/.test(text) && !ENCODED.test(text)) return true;
  // Text leaves gaps between its digits, letters and separators. Noise fills its range.
  const codes = Uint16Array.from(text, (character) => character.charCodeAt(0)).sort();
  const margin = Math.floor(codes.length / 50);
  const middle = codes.subarray(margin, codes.length - margin).filter((code) => code < 128);
  const range = middle.at(-1)! + 1 - middle[0]!;
  const filled = new Set(middle).size / range;
  // Digits have no gaps either, and nor has the text of a stuck source.
  if (shareOf(/\d/g, text) > 0.5) return filled === 1 && /[/:]/.test(text) && !/[\r\n]/.test(text);
  return filled > 0.9 && (range > 2 || !/[\r\n]/.test(text));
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
