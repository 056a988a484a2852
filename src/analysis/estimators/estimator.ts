/** Samples, renumbered from 0 to `symbols` − 1. */
export interface SymbolSequence {
  values: Uint8Array;
  symbols: number;
}

/** Min-entropy in bits a sample, or null if there is too little data. */
export type Estimate = number | null;

/** The normal distribution's 99.5th percentile, unrounded as in NIST's tool (not 2.576). */
export const Z = 2.5758293035489008;

/** Returns the upper end of the 99% confidence interval of a share. */
export function upperBound(share: number, samples: number): number {
  return Math.min(1, share + Z * Math.sqrt((share * (1 - share)) / (samples - 1)));
}

export function bitsOf(probability: number): number {
  return Math.log2(1 / probability);
}
