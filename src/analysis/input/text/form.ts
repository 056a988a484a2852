import { quoted, type Choices, type Reading, type TextFormat } from '../formats.js';
import type { Samples } from './samples.js';

export const MOST_TITLE_LINES = 100;

/** The start of a text, from which its form is recognised. */
export interface TextHead {
  lines: string[];
  /** The lines with something on them in its later half, which is past any title. */
  body: string[];
}

/** How to read one text. */
export interface Plan extends Pick<Reading, 'form' | 'column'> {
  format: TextFormat;
  /** How many lines come before the data. */
  start: number;
  /** Whether the samples are single bits. */
  givesBits?: boolean;
  /** Reads a line or, with `cutAt`, a part of one. */
  read(line: string, samples: Samples, endsLine: boolean): void;
  /** A faster way through ordinary lines of ASCII. It stops at the start of the first that is not. */
  skim?(text: Uint8Array, from: number, samples: Samples): { at: number; lines: number };
  /** Whether a line that has been read is of another length than nearly all the others. */
  isOdd?(line: string): boolean;
  /** Where a line that is too long to hold may be cut. */
  cutAt?(text: string): number;
  finish?(samples: Samples): void;
}

/** Undefined if the text has another form. */
export type TextForm = (head: TextHead, choices: Choices) => Plan | undefined;

/** Says what is wrong; the caller adds where. */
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

/** Recognition goes by most, so that a bad line is named when it is reached. */
export function most<T>(items: T[], holds: (item: T, at: number) => boolean, share = 0.9): boolean {
  return items.length > 0 && items.filter(holds).length >= share * items.length;
}

/** Of equally common numbers the largest, and of labels the first. */
export function commonest<T>(items: T[]): T | 0 {
  const counts = new Map<T, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || Number(b[0]) - Number(a[0]) || 0)[0]?.[0] ?? 0;
}

/** The length that nearly all lines have, but for the last, if they agree and are enough to tell. */
export function usualOf(lengths: number[]): number | undefined {
  const usual = commonest(lengths);
  const agree = most(lengths.slice(0, -1), (length) => length === usual, 0.98 - 1 / lengths.length);
  return lengths.length > 8 && agree ? usual : undefined;
}

/** A row that numbers the columns under it. */
export function isRuler(row: string[], next: string[] = []): boolean {
  const counts = (words: string[], radix: number): boolean =>
    words.length >= 8 &&
    words.every((word, at) => parseInt(word, radix) === parseInt(words[0]!, radix) + at);
  const isIt = (radix: number): boolean =>
    parseInt(row[0]!, radix) <= 1 && counts(row, radix) && !counts(next, radix);
  return [10, 16].some(isIt);
}

export const isComment = (line: string): boolean => /^\s*(#|\/\/ |\/\* |%|-- |==|```)/.test(line);

/** Ends in what tools write for a missing value, or in digits of another script. */
export const isBadValue = (line: string): boolean =>
  /(^|[;,\t>])[\s"]*(nan|-?inf(inity)?|n\/?a|null|#[A-Z/0]+[!?]|[^\P{Nd}\d]+)[\s"]*$/iu.test(line);

/** The first line of data, or the very first if there is none, so that an error names it. */
export function firstLine(lines: string[], isData: (line: string) => boolean): number {
  return Math.max(
    0,
    lines.findIndex((line) => !isComment(line) && isData(line)),
  );
}
