import { getBOMEncoding, legacyHookDecode, TextDecoder } from '@exodus/bytes/encoding-lite.js';
import { usageError, type GetrndError } from '../support/errors.js';

// Text is UTF-8 unless a byte-order mark says UTF-16. A file in a legacy code page works if it holds only ASCII.

export function encodingOf(head: Uint8Array): string {
  return getBOMEncoding(head) ?? 'utf-8';
}

/** Decodes a whole file. It refuses text with a NUL, which is the sign of UTF-32, or of UTF-16 with no mark. */
export function decodeText(name: string, bytes: Uint8Array): string {
  const text = legacyHookDecode(bytes, 'utf-8');
  if (text.includes('\0')) throw unreadableText(name);
  return text;
}

/** Returns a decoder for a file that comes in pieces, of which `head` is the start. */
export function decoderFor(head: Uint8Array): (piece: Uint8Array) => string {
  const decoder = new TextDecoder(encodingOf(head));
  return (piece) => decoder.decode(piece, { stream: true });
}

export function unreadableText(name: string, moreAdvice = ''): GetrndError {
  const message = `${name} is not text that getrnd can read: it may be UTF-32, or UTF-16 with no byte-order mark`;
  return usageError(message, `Save it as UTF-8. ${moreAdvice}`.trim());
}
