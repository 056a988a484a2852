import { grouped } from '../../support/sizes.js';

type Kind =
  | 'generator'
  | 'repeat'
  | 'run'
  | 'missing-values'
  | 'line-ends'
  | 'bias'
  | 'correlation'
  | 'tone'
  | 'drift'
  | 'burst'
  | 'predictable';

/** Something in a sample that random bytes would not show. Each one fails a verdict. */
export interface Finding {
  kind: Kind;
  /** One sentence: what was seen, its likely cause, and what to do. */
  message: string;
  /** A byte offset in the sample, from 0. */
  offset?: number;
  length?: number;
  /** Of a correlation. */
  lagBits?: number;
  /** Of a tone. */
  periodBits?: number;
  /** Set if this only follows from an earlier finding, of that kind. */
  explainedBy?: Kind;
  /** Set if it was found in a device's noise, and not in the conditioner's output. */
  beforeConditioner?: true;
}

/** The chance that random bytes get each kind of finding, at most. README.md adds them up. */
export const ODDS = {
  run: 5e-8,
  missing: 2e-8,
  lineEnds: 4e-8,
  bias: 9e-8,
  uneven: 1e-9,
  pattern: 8e-9,
};

/** The repeat and health searches stop at this size, as their false alarms grow with it. */
export const MOST_SEARCHED = 1e14;

export const hexOf = (value: number): string => `0x${value.toString(16).padStart(2, '0')}`;

/** Writes a share as a percentage with two significant digits. */
export const roughPercent = (share: number): string => `${Number((100 * share).toPrecision(2))}%`;

/** Writes a period of five significant digits, which has a fraction only under 10,000. */
export const periodText = (bits: number): string => (bits < 1e4 ? String(bits) : grouped(bits));

/** Under this strength, a byte keeps nearly 7 bits of min-entropy. */
export const STRONG = 0.1;
