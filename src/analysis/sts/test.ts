import { sum } from '../histogram.js';
import { chiSquareTails } from '../probability.js';
import type { BitStream } from './stream.js';

export interface StsTest {
  /** As in the reference's report. */
  name: string;
  /** The one that the reference lets its user set, in words. */
  parameter?: string;
  rows: number;
  /** The shortest stream for which its p-values mean something. */
  fewestBits: number;
  /** What a failure usually shows. */
  meaning: string;
  /** The share of sound streams that it gives a p-value of 0 by rule. */
  zeroRate?: number;
  /** A p-value a row, or undefined if it does not apply to this stream. */
  run(stream: BitStream): number[] | undefined;
}

/** Pearson's test of counts against the chances of their classes. */
export function goodnessOfFit(
  counts: ArrayLike<number> & Iterable<number>,
  chances: number[],
): number {
  const total = sum(counts);
  const terms = chances.map((chance, at) => (counts[at]! - total * chance) ** 2 / (total * chance));
  return chiSquareTails(sum(terms), chances.length - 1).above;
}

/** The chance of a standard normal value further from 0 than `z`. */
export function normalTails(z: number): number {
  return chiSquareTails(z * z, 1).above;
}

export const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, value));
