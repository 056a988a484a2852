import { sharedWasm } from '../wasm/load.js';
import type { AnalysisFunctions } from './numerics/wasm-functions.js';

export const FIPS_BLOCK = 2500;
const LONG_RUN = 26;

/** A tally's layout: 16 nibble counts, 6 run counts for zeros, 6 for ones, and a long-run flag. */
export const RUNS_AT = 16;
export const LONG_RUN_AT = 28;
type TallyBlock = (block: Uint8Array) => Int32Array;

export function plainTally(block: Uint8Array): Int32Array {
  const tally = new Int32Array(LONG_RUN_AT + 1);
  const bitAt = (at: number): number => (block[at >> 3]! >> (7 - (at & 7))) & 1;
  for (const byte of block) for (const nibble of [byte >> 4, byte & 15]) tally[nibble]!++;
  for (let at = 1, start = 0; at <= 8 * FIPS_BLOCK; at++) {
    if (at < 8 * FIPS_BLOCK && bitAt(at) === bitAt(at - 1)) continue;
    tally[RUNS_AT + 6 * bitAt(at - 1) + Math.min(at - start, 6) - 1]!++;
    if (at - start >= LONG_RUN) tally[LONG_RUN_AT] = 1;
    start = at;
  }
  return tally;
}

/** Returns the fastest tally function. Each result is valid only until the next call. */
export function loadTally(): TallyBlock {
  const kernels = sharedWasm<AnalysisFunctions>();
  if (kernels === undefined) return plainTally;
  const { call, data } = kernels;
  const result = new Int32Array(data.buffer, data.byteOffset + 4096, LONG_RUN_AT + 1);
  return (block) => {
    data.set(block);
    call.fipsTally();
    return result;
  };
}
