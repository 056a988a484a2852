import { usageError } from '../support/errors.js';

const LETTERS_AND_DIGITS = 'A-Za-z0-9';
const SYMBOLS = '!"#$%&\'()*+,-./:;<=>?@[\\]^_`{|}~';
/** Both ends of a range are of one of these kinds. The last is the letters of scripts with no case. */
const RANGE_KINDS = [/\p{Ll}/u, /\p{Lu}/u, /\p{Nd}/u, /\p{Lo}/u];
/** Lower case, upper case, digits and symbols, as sites' rules for passwords have them. */
const CLASSES = [/\p{Ll}/u, /\p{Lu}/u, /\p{Nd}/u, /[^\p{L}\p{Nd}]/u];
/** These cannot be typed back, or merge with their neighbours. U+FFFD stands for undecodable bytes. */
const UNUSABLE = /[\p{C}\p{M}\p{Zl}\p{Zp}\ufffd]/u;

/** Returns the distinct characters of an alphabet, by default the letters and digits. */
export function charactersOf(alphabet = LETTERS_AND_DIGITS, withSymbols = false): string[] {
  const [posixClass] = /\[:[a-z]+:\]/i.exec(alphabet) ?? [];
  if (posixClass)
    throw usageError(
      `--alphabet does not take classes such as ${posixClass}`,
      'Give ranges, such as a-zA-Z0-9. --symbols adds the punctuation.',
    );
  // No letter takes so many marks, and `normalize` needs quadratic time for a long run of them.
  if (/\p{M}{8}/u.test(alphabet) || UNUSABLE.test(alphabet.normalize()))
    throw usageError('an alphabet must be UTF-8, with no control character or combining mark');
  const characters = new Set<string>();
  const typed = [...alphabet.normalize()];
  for (const [at, character] of typed.entries()) {
    const range = character === '-' ? rangeOf(typed[at - 1], typed[at + 1]) : undefined;
    for (const each of range ?? [character]) characters.add(each);
  }
  if (withSymbols) for (const symbol of SYMBOLS) characters.add(symbol);
  if (characters.size < 2) throw usageError('an alphabet needs at least two different characters');
  return [...characters];
}

/** Returns the characters of one kind from `first` to `last`, or undefined if those two make no range. */
function rangeOf(first = '', last = ''): string[] | undefined {
  const kind = RANGE_KINDS.find((each) => each.test(first) && each.test(last));
  const [from = 0, to = 0] = [first.codePointAt(0), last.codePointAt(0)];
  if (kind === undefined || from >= to) return undefined;
  return Array.from({ length: to - from + 1 }, (_, step) =>
    String.fromCodePoint(from + step),
  ).filter((character) => kind.test(character) && character.normalize() === character);
}

/** Returns the characters of each class that the alphabet has. */
export function classesOf(characters: string[]): Set<string>[] {
  const classes = CLASSES.map((pattern) => characters.filter((each) => pattern.test(each)));
  return classes.filter(({ length }) => length > 0).map((members) => new Set(members));
}
