import { sum } from '../histogram.js';
import { chiSquareTails } from '../probability.js';
import type { BitStream } from '../numerics/bit-stream.js';

export interface StsTest {
  /** The name in the report of NIST's reference code. */
  name: string;
  /** Describes the parameter that the reference lets its user set. */
  parameter?: string;
  /** How many p-values it gives a stream. Default: 1. */
  rows?: number;
  /** The shortest stream for which its p-values mean something. */
  fewestBits: number;
  /** What a failure usually shows. */
  meaning: string;
  /** The share of random streams to which a rule of the test gives a p-value of 0. */
  zeroRate?: number;
  /** Returns one p-value a row, or undefined if the test does not apply to this stream. */
  run(stream: BitStream): number[] | undefined;
}

/** Returns the p-value of Pearson's test of counts against their classes' probabilities. */
export function goodnessOfFit(counts: Int32Array, chances: number[]): number {
  const total = sum(counts);
  const terms = chances.map((chance, at) => (counts[at]! - total * chance) ** 2 / (total * chance));
  return chiSquareTails(sum(terms), chances.length - 1).above;
}

/** Returns the chance of a standard normal value further from 0 than `z`. */
export function normalTails(z: number): number {
  return chiSquareTails(z * z, 1).above;
}

export const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, value));
