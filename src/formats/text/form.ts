import { quoted, type Choices, type Reading, type TextFormat } from '../formats.js';
import type { SampleBuffer } from './samples.js';
import type { Skimmed } from './skim.js';

export const MOST_TITLE_LINES = 100;

/** The start of a text, from which its form is recognised. */
export interface TextHead {
  lines: string[];
  /** The later half of the non-empty lines, which is past any title. */
  body: string[];
}

/** How to read one text. */
export interface Plan extends Pick<Reading, 'form' | 'column'> {
  format: TextFormat;
  /** How many lines come before the data. */
  start: number;
  /** Whether each sample is one bit. */
  givesBits?: boolean;
  /** Reads a line or, with `cutAt`, a part of one. */
  read(line: string, samples: SampleBuffer, endsLine: boolean): void;
  /** Reads plain ASCII lines faster than `read`, and stops before the first unusual one. */
  skim?(text: Uint8Array, from: number, samples: SampleBuffer): Skimmed;
  /** Checks whether a line differs in length from nearly all the others. */
  isOdd?(line: string): boolean;
  /** Returns where a line that is too long to buffer may be split. */
  cutAt?(text: string): number;
  finish?(samples: SampleBuffer): void;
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

export class CutShort extends BadText {}

export function refuse(word: string, problem: string, hint?: string): never {
  throw new BadText(`${quoted(word)} ${problem}`, hint);
}

/** Refuses a line that stops too soon. That becomes a warning if no more data follows. */
export function refuseCut(word: string, problem: string, hint?: string): never {
  throw new CutShort(`${quoted(word)} ${problem}`, hint);
}
