/**
 * The most entropy that the best predictor leaves, in bits a byte. It is an upper bound, not proof:
 * a better predictor may exist.
 */
export interface Margin {
  /** The min-entropy that is claimed. */
  claim: number;
  /** Over the latest 2 to 4 MB. */
  recent: number;
  /** The lowest so far. */
  worst: number;
  /** What the best predictor of `recent` guesses. */
  predictor: string;
}

export function describeMargin({ claim, recent, worst }: Margin): string {
  const bits = (value: number): string => Number(value).toFixed(2);
  return `at most ${bits(recent)} bits a byte (worst ${bits(worst)}) against a claim of ${claim}; an upper bound, not proof`;
}

/** That of the source whose recent score is closest to its claim. */
export function narrowestMargin(margins: (Margin | null)[]): Margin | null {
  const known = margins.filter((margin) => margin !== null);
  return known.sort((a, b) => a.recent - a.claim - (b.recent - b.claim))[0] ?? null;
}
