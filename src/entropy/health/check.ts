import type { Mark } from './marks.js';
import type { Scan } from './scan.js';

/** The health tests need replies of at least this length. */
export const SHORTEST_REPLY = 4096;

export interface Objection {
  test: string;
  /** Counts and lengths only: never the value of a byte. */
  detail: string;
  /** Whether the source could pass at a lower claim. If not, it is faulty at any claim. */
  refutesClaim?: boolean;
  /** If a predictor objects: the most entropy that its hit rate allows, in bits a byte. */
  bitsLeft?: number;
}

/** Checks one source's replies, in order. Each is at least 4,096 bytes long. */
export interface Check {
  (reply: Scan, valueCounts: Int32Array, marks: Mark[]): Objection | undefined;
  /** Zeroes the samples that it has kept, if it keeps any. */
  wipe?: () => void;
}

export interface Cutoffs {
  alarm: number;
  failure: number;
}

export type TieredObjection = Objection & { tier: keyof Cutoffs };

/** A test that can raise an alarm. It keeps state across calls, so a fault may straddle two replies. */
export type TieredTest = (input: Scan) => TieredObjection | undefined;
