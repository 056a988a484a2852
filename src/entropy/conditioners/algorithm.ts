import type { EntropyFunctions } from '../wasm-twin.js';

/** Converts whole blocks in place, packing the output at the start. `first` is the block counter. */
export type Convert = (blocks: Buffer, first: number) => void;

export interface BlockFunction {
  inputLength: number;
  outputLength: number;
  /** The reference implementation, in JavaScript. */
  plain: Convert;
  /** The WebAssembly version, which converts `count` blocks in its own memory. */
  wasm?: (call: EntropyFunctions, count: number, first: number) => void;
}

export interface Algorithm {
  create(minEntropy: number): BlockFunction;
  /** The expected output in hex, for the input 00 01 02 … at H = 7. */
  knownAnswer: string;
}
