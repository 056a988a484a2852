import { checkInteger } from '../support/checks.js';
import { usageError } from '../support/errors.js';

const LETTERS_AND_DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
const SYMBOLS = '!"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~';
const MOST_BITS = 65_536;
/** The most characters or words in all the passwords of one run. */
const MOST_PARTS = 1_000_000;

/** Returns the distinct characters of an alphabet, by default the letters and digits. */
export function charactersOf(alphabet = LETTERS_AND_DIGITS, withSymbols = false): string[] {
  const text = alphabet.normalize() + (withSymbols ? SYMBOLS : '');
  // These cannot be typed back, or merge with their neighbours. U+FFFD stands for undecodable bytes.
  if (/[\p{C}\p{M}\p{Zl}\p{Zp}\ufffd]/u.test(text))
    throw usageError('an alphabet must be UTF-8, with no control character or combining mark');
  const characters = [...new Set(text)];
  if (characters.length < 2)
    throw usageError('an alphabet needs at least two different characters');
  return characters;
}

/** Returns how many of `choices` make a password, and its bits. `length` wins over `bits`. */
export function planPasswords(
  choices: string[],
  { bits, length, count }: { bits: number; length?: number | undefined; count: number },
): { length: number; bits: number } {
  checkInteger('--bits', bits, 1, MOST_BITS);
  checkInteger('--count', count, 1, MOST_PARTS);
  const bitsEach = Math.log2(choices.length);
  length ??= Math.ceil(bits / bitsEach);
  checkInteger('the number of characters or words', length, 1, MOST_PARTS);
  if (count * length > MOST_PARTS)
    throw usageError(`one run makes at most 1,000,000 characters or words, not ${count * length}`);
  return { length, bits: length * bitsEach };
}

/** Says whether two different choices of words might join into the same text. */
export function mayRunTogether(words: string[], separator: string): boolean {
  const sorted = words.map((word) => word + separator).sort();
  return sorted.some((word, index) => sorted[index + 1]?.startsWith(word));
}
