import { ODDS, type Finding } from './finding.js';

/** A finding, with what is needed to tell whether it is a cause or an effect of another. */
export interface Evidence {
  finding: Finding;
  /** The form of the flaw. One kind of finding can have several. */
  shape: Damage | Skew | Pattern;
  /** How much chi-square the flaw accounts for, which is about twice the nats that it costs. */
  gain: number;
  /** The bits' mean or correlation where the flaw is, with each bit taken as −1 or 1. */
  strength: number;
  /** Of a correlation that sums several lags: the sum of their squared weights. */
  lagWeight?: number;
}

/** `link` is a few values lost or added, and `range` is many values missing. */
type Damage = 'generator' | 'repeat' | 'run' | 'link' | 'range';
type Skew = 'bias' | 'uneven';
type Pattern = 'place' | 'lag' | 'tone' | 'drift' | 'burst';

/** A chi-square statistic that is the largest of `tries`. */
export interface Statistic {
  /** Chi-square over its degrees of freedom, and so about 1 in random bits. */
  power: number;
  degrees: number;
  tries: number;
}

/** The strongest sign of one pattern, whether or not chance explains it. */
export type Signal = Evidence & Statistic;

/** Returns −ln of a bound on the chance that random bits do as badly. README.md derives it. */
export function surpriseOf({ power, degrees, tries }: Statistic): number {
  if (degrees === 1) return power / 2 - Math.log(2 * tries);
  return (power > 1 ? (degrees / 2) * (power - 1 - Math.log(power)) : 0) - Math.log(tries);
}

export const SURPRISE_LIMIT = -Math.log(ODDS.pattern);

export const isBeyondChance = (statistic: Statistic): boolean =>
  surpriseOf(statistic) > SURPRISE_LIMIT;

export function mostSurprising<T extends Statistic>(statistics: T[]): T | undefined {
  return statistics.toSorted((a, b) => surpriseOf(b) - surpriseOf(a))[0];
}

/** Returns the index of the first largest value. */
export function indexOfLargest(values: ArrayLike<number>): number {
  let largest = 0;
  for (let at = 1; at < values.length; at++) if (values[at]! > values[largest]!) largest = at;
  return largest;
}
