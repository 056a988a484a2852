import type { Wasm } from '../wasm/load.js';

// The health tests and the conditioners exist in WebAssembly and, as "plain twins", in TypeScript. The
// WebAssembly is used only if both give the same answers at start-up.

/** The functions of assembly/ that they call. */
export interface EntropyFunctions {
  /** The address of the predictors' counts. */
  HITS: { value: number };
  sha256Counted(blocks: number, counter: number): void;
  sha256Each(messages: number, length: number, stride: number): void;
  sha512(blocks: number): void;
  xorshift64(blocks: number): void;
  wipeConditioners(length: number): void;
  hasRunOfFive(length: number): number;
  count(value: number, start: number, end: number): number;
  stepsKept(length: number, lag: number, stride: number): number;
  mostOnALine(length: number, from: number, window: number, tolerance: number): number;
  findPair(first: number, secondBelow: number, start: number, end: number): number;
  repeatDistance(length: number, shortest: number): number;
  repeatsLast(length: number, lastLength: number, shortest: number): number;
  guess(length: number, sampled: number, probes: number, trials: number, fade: boolean): void;
}

export type EntropyWasm = Wasm<EntropyFunctions>;

/** Returns `agrees`, and warns if it is false: the WebAssembly has disagreed with the plain code. */
export function trustIf(agrees: boolean, name: string): boolean {
  const message = `the WebAssembly for ${name} gave a wrong answer; using the plain code`;
  if (!agrees) process.emitWarning(message, 'GetrndWarning');
  return agrees;
}

/** Returns fixed pseudo-random bytes for checking the WebAssembly. They are never output. */
export function probeBytes(length: number): Buffer {
  const bytes = Buffer.alloc(length);
  for (let at = 0, state = 1; at < length; at++) {
    state = Math.imul(state, 0x2c9277b5) + 1;
    bytes[at] = state >>> 24;
  }
  return bytes;
}
