import type { TextFormat } from './formats.js';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

export interface Disguise {
  description: string;
  /** The format that reads it, if any does. */
  format?: TextFormat;
  isDamaged?: boolean;
}

/** Fewer characters could be anything, and are too few to judge anyway. */
const FEWEST_CHARACTERS = 16;

const TEXT_FORMS: [RegExp, TextFormat, string][] = [
  [/^[01\s,;"]+$/, 'bits', 'lines of 0 and 1'],
  [/^(?!.*\d{21})[\d\s,;".+-]+$/s, 'decimal', 'decimal numbers'],
  [/^(0x|[\da-f\s,;:"-])+$/i, 'hex', 'hex text'],
  [/^[\w+/=\r\n-]+\s*$/, 'base64', 'base64 text'],
];

/** From a byte-order mark, or else from the zeros of ASCII in UTF-16. */
export function encodingOf(head: Uint8Array): Encoding {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  const isZeroAt = (parity: number): boolean =>
    head.length > 1 && head.every((byte, at) => at % 2 !== parity || byte === 0);
  return isZeroAt(1) ? 'utf-16le' : isZeroAt(0) ? 'utf-16be' : 'utf-8';
}

/** What the start of a file is, if it is not plain samples. */
export function recognise(head: Uint8Array): Disguise | undefined {
  const encoding = encodingOf(head);
  const text = new TextDecoder(encoding).decode(head, { stream: true });
  if (text.length < FEWEST_CHARACTERS || new Set(text).size === 1) return undefined;
  const shareOf = (pattern: RegExp): number => (text.match(pattern)?.length ?? 0) / text.length;
  if (shareOf(/[ -~\t\r\n]/g) >= 0.98 && /[!-~]/.test(text)) {
    const [, format, description = 'text'] =
      TEXT_FORMS.find(([pattern]) => pattern.test(text)) ?? [];
    return { description: encoding === 'utf-8' ? description : `${description} in UTF-16`, format };
  }
  // One random file in 32,768 begins like a byte-order mark, but its characters come from all over.
  const isMangled =
    head[0]! + head[1]! === 0xff + 0xfe && shareOf(/[\0-\u04ff\u2000-\u26ff\ufffd]/g) > 0.4;
  if (isMangled)
    return { description: "binary that PowerShell's > has mangled into UTF-16", isDamaged: true };
  const bytes = Buffer.from(head);
  const replacements = bytes.toString('latin1').split('\xef\xbf\xbd').length - 1;
  const isReencoded =
    replacements > head.length / 50 ||
    (encoding === 'utf-8' && !text.includes('\ufffd') && shareOf(/[^\0-\x7f]/g) > 0.2);
  return isReencoded
    ? { description: 'binary that has been mangled into UTF-8 text', isDamaged: true }
    : undefined;
}
