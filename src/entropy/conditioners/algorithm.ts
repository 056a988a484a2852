import type { Kernels } from '../kernels.js';

/** Works in place on whole blocks, and packs the output at their start. `first` counts earlier blocks. */
export type Convert = (blocks: Buffer, first: number) => void;

export interface BlockFunction {
  inputLength: number;
  outputLength: number;
  /** The definition. */
  plain: Convert;
  /** The same, faster, on `count` blocks in the kernels' memory. */
  kernel?: (call: Kernels['call'], count: number, first: number) => void;
}

export interface Algorithm {
  create(minEntropy: number): BlockFunction;
  /** In hex, for the input 00 01 02 … at H = 7. */
  knownAnswer: string;
}
