import type { Scan } from './scan.js';

export interface Finding {
  test: string;
  /** Counts and lengths only: never the value of a byte. */
  detail: string;
}

/** Looks at one source's replies, in order. Each is at least 4,096 bytes long. */
export type Check = (reply: Scan) => Finding | undefined;

export interface Cutoffs {
  alarm: number;
  failure: number;
}

/** A standard test. Its state runs across calls, so where the input is cut makes no difference. */
export type TieredTest = (input: Scan) => (Finding & { tier: keyof Cutoffs }) | undefined;
