import type { Mark } from './marks.js';
import type { Scan } from './scan.js';

export interface Finding {
  test: string;
  /** Counts and lengths only: never the value of a byte. */
  detail: string;
  /** Whether a lower claim could pass. Other faults are faults at any claim. */
  refutesClaim?: boolean;
  /** Where the bytes were guessed: the entropy that this leaves, in bits a byte. */
  bitsLeft?: number;
}

/** Looks at one source's replies, in order. Each is at least 4,096 bytes long. */
export type Check = (reply: Scan, valueCounts: Int32Array, marks: Mark[]) => Finding | undefined;

export interface Cutoffs {
  alarm: number;
  failure: number;
}

export type TieredFinding = Finding & { tier: keyof Cutoffs };

/** A standard test. Its state runs across calls, so where the input is cut makes no difference. */
export type TieredTest = (input: Scan) => TieredFinding | undefined;
