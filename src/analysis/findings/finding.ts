import { grouped } from '../../support/sizes.js';

type Kind =
  | 'generator'
  | 'repeat'
  | 'run'
  | 'missing-values'
  | 'line-ends'
  | 'framing'
  | 'stutter'
  | 'collisions'
  | 'bias'
  | 'correlation'
  | 'parity'
  | 'tone'
  | 'drift'
  | 'burst'
  | 'shape'
  | 'change'
  | 'predictable'
  | 'weak-start';

/** The mean and the standard deviation of raw samples. */
export interface Moments {
  centre: number;
  spread: number;
}

/**
 * Something in a sample that random bytes would not show. Each one fails a verdict. The fields
 * hold the sentence's figures, and those in bits count 8 for each raw sample.
 */
export interface Finding extends Partial<Moments> {
  kind: Kind;
  /** One sentence: what was measured, and its cause or else the usual causes. */
  message: string;
  /** The main figure of the sentence, with a percentage as a share of 1. */
  strength?: number;
  /** A byte offset in the sample, from 0. */
  offset?: number;
  length?: number;
  /** The offset of a repeat's first copy, with a fraction if that is not byte-aligned. */
  source?: number;
  /** The distance between what correlates, or between the two copies of a repeat. */
  lagBits?: number;
  /** The distances from a bit back to those that it is XORed with. */
  lagsBits?: number[];
  periodBits?: number;
  wordBits?: number;
  /** How often it was seen, and how often chance gives it. */
  count?: number;
  expected?: number;
  /** The byte values that the sentence names. */
  values?: number[];
  /** The ends of a range: of samples, of differences, or of periods in bits. */
  range?: [least: number, most: number];
  /** The index of a bit in its word, in the order of the stream. */
  place?: number;
  /** The size of a generator's state. */
  stateBits?: number;
  /** The share of raw samples that lie at a clipped end of their range. */
  clipped?: number;
  /** Of a change: the samples before it, or outside the stretch that differs. */
  before?: Moments;
  /** Of a repeat in a restart test: the earlier restart and the later, from 1. */
  restarts?: [number, number];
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

/** Rounds to significant digits. */
export const rounded = (value: number, digits = 2): number => Number(value.toPrecision(digits));

/** Rounds so that the distance from `usual` keeps its significant digits, as in 0.50135. */
export function roundedNear(value: number, usual: number, digits = 2): number {
  return rounded(usual + rounded(value - usual, digits), 12);
}

/** Writes a share, which is already rounded, as a percentage. */
export const percent = (share: number): string => `${rounded(100 * share, 10)}%`;

/** Rounds a share of ones, and writes it with at least one decimal, as in 99.0% or 50.135%. */
export function shareOfOnes(share: number, digits = 2): { strength: number; text: string } {
  const strength = roundedNear(share, 0.5, digits);
  return { strength, text: percent(strength).replace(/^\d+(?=%)/, '$&.0') };
}

/** Writes a period of five significant digits, which has a fraction only under 10,000. */
export const periodText = (bits: number): string => (bits < 1e4 ? String(bits) : grouped(bits));

/** Lists the causes among which the evidence cannot choose. */
export function usualCauses(...causes: [string, string, ...string[]]): string {
  const last = causes.length - 1;
  return `the usual causes are ${causes.slice(0, last).join(', ')}, or ${causes[last]}`;
}

export const present = <T>(...items: (T | undefined)[]): T[] =>
  items.filter((item) => item !== undefined);
