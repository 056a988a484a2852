import { ODDS, type Finding } from './finding.js';

/** A finding, with what is needed to tell whether it is a cause or an effect of another. */
export interface Evidence {
  finding: Finding;
  /** The form of the flaw. One kind of finding can have several. */
  form: Damage | Skew | Pattern | General;
  /** How much chi-square the flaw accounts for, which is about twice the nats that it costs. */
  gain: number;
  /** The bits' mean or correlation where the flaw is, with each bit taken as −1 or 1. */
  strength: number;
  /** Of a correlation that sums several lags: the sum of their squared weights. */
  lagWeight?: number;
  /** Of a flaw that copies whole words: the chance that a copy goes on for one more byte. */
  matchChance?: number;
}

/** `link` is a few values lost or added, and `range` is many values missing. */
type Damage = 'generator' | 'framing' | 'repeat' | 'run' | 'link' | 'range';
type Skew = 'bias' | 'uneven';
type Pattern = 'place' | 'lag' | 'tone' | 'drift' | 'burst';
/** These tests react to many flaws, so each is named only if no stronger flaw is found. */
export const GENERAL = ['words', 'cells', 'band', 'differences', 'parity'] as const;
type General = (typeof GENERAL)[number];

/** A chi-square statistic that is the largest of `tries`. */
export interface Statistic {
  /** Chi-square over its degrees of freedom, and so about 1 in random bits. */
  power: number;
  degrees: number;
  tries: number;
}

/** The strongest sign of one pattern, whether or not chance explains it. */
export type Signal = Evidence & Statistic;

/** Returns −ln of Chernoff's bound on a chi-square that is `power` times its mean, on either side. */
export function chiSquareExponent(power: number, degrees: number): number {
  return (degrees / 2) * (power - 1 - Math.log(Math.max(power, 1e-300)));
}

/** Returns −ln of Chernoff's bound on a count of rare events that is this far above its mean. */
export function excessExponent(count: number, expected: number): number {
  return count > expected ? count * Math.log(count / expected) - count + expected : 0;
}

/** Makes a statistic of any value whose one-sided tail is at most exp(−`exponent`). */
export function statisticOf(exponent: number, tries: number): Statistic {
  return { power: 2 * exponent, degrees: 1, tries: tries / 2 };
}

/** Returns −ln of a bound on the chance that random bits do as badly. README.md derives it. */
export function surpriseOf({ power, degrees, tries }: Statistic): number {
  if (degrees === 1) return power / 2 - Math.log(2 * tries);
  return (power > 1 ? chiSquareExponent(power, degrees) : 0) - Math.log(tries);
}

export const SURPRISE_LIMIT = -Math.log(ODDS.pattern);

/** `share` is the part of the usual odds that this verdict may take. */
export const isBeyondChance = (statistic: Statistic, share = 1): boolean =>
  surpriseOf(statistic) > SURPRISE_LIMIT - Math.log(share);

export function mostSurprising<T extends Statistic>(statistics: T[]): T | undefined {
  return statistics[indexOfLargest(statistics.map(surpriseOf))];
}

/** Returns the index of the first largest value. */
export function indexOfLargest(values: ArrayLike<number>): number {
  let largest = 0;
  for (let at = 1; at < values.length; at++) if (values[at]! > values[largest]!) largest = at;
  return largest;
}
