/** Something in a sample that random bytes would not show. Each one fails a verdict. */
export interface Finding {
  kind: 'repeat' | 'run' | 'missing-values' | 'line-ends' | 'bias' | 'predictable';
  /** One sentence: what was seen, its likely cause, and what to do. */
  message: string;
  /** In the sample's bytes, from 0. */
  offset?: number;
  length?: number;
}

/** The most often that random bytes get each kind. docs/analysis.md adds them up. */
export const ODDS = { run: 5e-8, missing: 2e-8, lineEnds: 4e-8, bias: 9e-8 };

/** The odds of a false repeat or health failure grow with the size, so those searches end here. */
export const MOST_SEARCHED = 1e14;

export const hexOf = (value: number): string => `0x${value.toString(16).padStart(2, '0')}`;
