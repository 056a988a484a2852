import { quoted, type Choices, type Reading, type TextFormat } from '../formats.js';
import type { Samples } from './samples.js';

export const MOST_TITLE_LINES = 100;

/** The start of a text, from which its form is recognised. */
export interface TextHead {
  lines: string[];
  /** The later half of the non-empty lines, which is past any title. */
  body: string[];
}

export type Skimmed = { at: number; lines: number };

/** How to read one text. */
export interface Plan extends Pick<Reading, 'form' | 'column'> {
  format: TextFormat;
  /** How many lines come before the data. */
  start: number;
  /** Whether each sample is one bit. */
  givesBits?: boolean;
  /** Reads a line or, with `cutAt`, a part of one. */
  read(line: string, samples: Samples, endsLine: boolean): void;
  /** Reads plain ASCII lines faster than `read`, and stops before the first unusual one. */
  skim?(text: Uint8Array, from: number, samples: Samples): Skimmed;
  /** Checks whether a line differs in length from nearly all the others. */
  isOdd?(line: string): boolean;
  /** Returns where a line that is too long to buffer may be split. */
  cutAt?(text: string): number;
  finish?(samples: Samples): void;
}

/** Returns a plan for reading the text, or undefined if the text has another form. */
export type TextForm = (head: TextHead, choices: Choices) => Plan | undefined;

/** A parse error. The reader adds the file's name and the line number. */
export class BadText extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

export function refuse(word: string, problem: string, hint?: string): never {
  throw new BadText(`${quoted(word)} ${problem}`, hint);
}

/** Checks that most items pass. Detection tolerates bad lines so that the reader can name them. */
export function most<T>(items: T[], holds: (item: T, at: number) => boolean, share = 0.9): boolean {
  return items.length > 0 && items.filter(holds).length >= share * items.length;
}

/** Returns the most frequent item. A tie goes to the largest number, or the first string. */
export function commonest<T>(items: T[]): T | 0 {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || Number(b[0]) - Number(a[0]) || 0)[0]?.[0] ?? 0;
}

/** Returns the length that nearly all lines but the last share, if there are more than eight. */
export function usualOf(lengths: number[]): number | undefined {
  const usual = commonest(lengths);
  const agree = most(lengths.slice(0, -1), (length) => length === usual, 0.98 - 1 / lengths.length);
  return lengths.length > 8 && agree ? usual : undefined;
}

/** Checks for a row that only numbers the columns under it. */
export function isRuler(row: string[], next: string[] = []): boolean {
  const counts = (words: string[], radix: number): boolean =>
    words.length >= 8 &&
    words.every((word, at) => parseInt(word, radix) === parseInt(words[0]!, radix) + at);
  const matches = (radix: number): boolean =>
    parseInt(row[0]!, radix) <= 1 && counts(row, radix) && !counts(next, radix);
  return [10, 16].some(matches);
}

export const isComment = (line: string): boolean => /^\s*(#|\/\/ |\/\* |%|-- |==|```)/.test(line);

/** Checks whether a line ends in a missing-value mark, such as NaN, or in non-ASCII digits. */
export const isBadValue = (line: string): boolean =>
  /(^|[;,\t>])[\s"]*(nan|-?inf(inity)?|n\/?a|null|#[A-Z/0]+[!?]|[^\P{Nd}\d]+)[\s"]*$/iu.test(line);

/** Returns the first data line's index, or 0 if there is none, so that an error names line 1. */
export function firstLine(lines: string[], isData: (line: string) => boolean): number {
  const index = lines.findIndex((line) => !isComment(line) && isData(line));
  return Math.max(0, index);
}
