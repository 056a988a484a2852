/**
 * An upper bound on the entropy, in bits a byte, from the hit rate of the best predictor. It proves no
 * lower bound, since a better predictor may exist.
 */
export interface Margin {
  /** The min-entropy that is claimed. */
  claim: number;
  /** The bound over the latest 2 to 4 MB. */
  recent: number;
  /** The lowest bound so far. */
  worst: number;
  /** Describes the predictor that set `recent`. */
  predictor: string;
}

export function describeMargin({ claim, recent, worst }: Margin): string {
  const bits = (value: number): string => Number(value).toFixed(2);
  return `at most ${bits(recent)} bits a byte (worst ${bits(worst)}) against a claim of ${claim}; an upper bound, not proof`;
}

/** Returns the margin of the source whose recent bound is lowest against its claim. */
export function narrowestMargin(margins: (Margin | null)[]): Margin | null {
  const known = margins.filter((margin) => margin !== null);
  return known.sort((a, b) => a.recent - a.claim - (b.recent - b.claim))[0] ?? null;
}
