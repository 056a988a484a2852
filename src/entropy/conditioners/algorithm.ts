/** One conditioner's running state. */
export interface BlockFunction {
  readonly inputLength: number;
  /** Takes a whole number of blocks, which it may overwrite. */
  convert(blocks: Buffer): Uint8Array;
}

export interface Algorithm {
  create(minEntropy: number): BlockFunction;
  /** In hex, for the input 00 01 02 … at H = 7. */
  knownAnswer: string;
}
