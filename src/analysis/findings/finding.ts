/** Something in a sample that random bytes would not show. Each one fails a verdict. */
export interface Finding {
  kind: 'repeat' | 'run' | 'missing-values' | 'line-ends' | 'bias' | 'predictable';
  /** One sentence: what was seen, its likely cause, and what to do. */
  message: string;
  /** A byte offset in the sample, from 0. */
  offset?: number;
  length?: number;
}

/** The chance that random bytes get each kind of finding, at most. docs/analysis.md adds them up. */
export const ODDS = { run: 5e-8, missing: 2e-8, lineEnds: 4e-8, bias: 9e-8 };

/** The repeat and health searches stop at this size, as their false alarms grow with it. */
export const MOST_SEARCHED = 1e14;

export const hexOf = (value: number): string => `0x${value.toString(16).padStart(2, '0')}`;
