import { checkInteger } from '../support/checks.js';
import { usageError } from '../support/errors.js';
import { classesOf } from './alphabet.js';
import type { ReadBytes } from './bit-reader.js';
import { drawSequence } from './sequence.js';

const MOST_BITS = 65_536;
/** The most characters or words in all the passwords of one run. */
const MOST_PARTS = 1_000_000;
/** Even as JSON, with every character escaped, this much fits in one string. */
const MOST_TEXT = 80_000_000;
/** Rejection would take too long if fewer tries than this had every class. */
const LEAST_CHANCE = 0.001;

export interface PasswordRequest {
  /** The characters or words to choose from. */
  choices: string[];
  separator: string;
  count: number;
  /** The least strength. It is ignored if there is a `length`. */
  bits: number;
  length?: number | undefined;
  eachClass?: boolean | undefined;
}

export interface PasswordPlan extends PasswordRequest {
  length: number;
  /** A password has a character of each of these. */
  classes: Set<string>[];
}

/** Settles the length of the passwords. The plan's `bits` are those that each really holds. */
export function planPasswords(request: PasswordRequest): PasswordPlan {
  const { choices, separator, count, bits } = request;
  checkInteger('--bits', bits, 1, MOST_BITS);
  checkInteger('--count', count, 1, MOST_PARTS);
  const classes = request.eachClass ? classesOf(choices) : [];
  const shares = classes.map(({ size }) => size / choices.length);
  const bitsEach = Math.log2(choices.length);
  const isLikely = (length: number): boolean => chanceOfAll(shares, length) >= LEAST_CHANCE;
  const bitsOf = (length: number): number =>
    length * bitsEach + Math.log2(chanceOfAll(shares, length));

  let length = request.length ?? Math.ceil(bits / bitsEach);
  if (request.length === undefined) while (!isLikely(length) || bitsOf(length) < bits) length++;
  checkInteger('the number of characters or words', length, 1, MOST_PARTS);
  if (length < classes.length)
    throw usageError(`--each-class needs a --length of at least ${classes.length}, not ${length}`);
  if (!isLikely(length))
    throw usageError(
      `under 1 in 1,000 passwords of ${length} characters from this alphabet have each class`,
      'Give a greater --length, or more characters of the smallest class.',
    );
  if (count * length > MOST_PARTS)
    throw usageError(`one run makes at most 1,000,000 characters or words, not ${count * length}`);
  const longest = choices.reduce((most, choice) => Math.max(most, choice.length), 0);
  if (count * length * (longest + separator.length) > MOST_TEXT)
    throw usageError(
      'with this --separator, the run could pass its limit of 80 million characters',
    );
  return { ...request, length, classes, bits: bitsOf(length) };
}

/**
 * Returns the chance that `length` draws hit every class, by inclusion and exclusion. `shares` are
 * the classes' parts of the alphabet, and `allowed` is the part to which the draws must keep.
 */
function chanceOfAll([share, ...others]: number[], length: number, allowed = 1): number {
  if (share === undefined) return allowed ** length;
  return chanceOfAll(others, length, allowed) - chanceOfAll(others, length, allowed - share);
}

/** Draws the passwords. One that lacks a class is rejected whole, so the rest stay equally likely. */
export async function drawPasswords(plan: PasswordPlan, read: ReadBytes): Promise<string[]> {
  const { choices, separator, count, length, classes } = plan;
  const passwords: string[] = [];
  while (passwords.length < count) {
    const wanted = (count - passwords.length) * length;
    const range = { min: 0, max: choices.length - 1, count: wanted, withReplacement: true };
    const indexes = await drawSequence(range, read);
    for (let at = 0; at < wanted; at += length) {
      const parts = indexes.slice(at, at + length).map((index) => choices[index]!);
      if (classes.every((members) => parts.some((part) => members.has(part))))
        passwords.push(parts.join(separator));
    }
  }
  return passwords;
}

/** Says whether two different choices of words might join into the same text. */
export function mayRunTogether(words: string[], separator: string): boolean {
  const sorted = words.map((word) => word + separator).sort();
  return sorted.some((word, index) => sorted[index + 1]?.startsWith(word));
}
