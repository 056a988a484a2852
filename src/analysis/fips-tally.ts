import { loadKernels, probeBytes, trustIf, type Kernels } from '../entropy/kernels.js';

export const FIPS_BLOCK = 2500;
const LONG_RUN = 26;

/** A tally counts the 16 nibbles, then runs of 1 to 5 and of more zeros, the same of ones, and is 1 at a long run. */
export const [RUNS_AT, LONG_RUN_AT] = [16, 28];
type Tally = (block: Uint8Array) => Int32Array;

export function plainTally(block: Uint8Array): Int32Array {
  const tally = new Int32Array(LONG_RUN_AT + 1);
  const bitAt = (at: number): number => (block[at >> 3]! >> (7 - (at & 7))) & 1;
  for (const byte of block) for (const nibble of [byte >> 4, byte & 15]) tally[nibble]!++;
  for (let at = 1, length = 1; at <= 8 * FIPS_BLOCK; at++, length++) {
    if (at < 8 * FIPS_BLOCK && bitAt(at) === bitAt(at - 1)) continue;
    tally[RUNS_AT + 6 * bitAt(at - 1) + Math.min(length, 6) - 1]!++;
    if (length >= LONG_RUN) tally[LONG_RUN_AT] = 1;
    length = 0;
  }
  return tally;
}

function kernelTally({ call, data }: Kernels): Tally {
  const tally = new Int32Array(data.buffer, data.byteOffset + 4096, LONG_RUN_AT + 1);
  return (block) => {
    data.set(block);
    call.fipsTally();
    return tally;
  };
}

/** What it returns holds only until its next call. */
export function loadTally(): Tally {
  const kernels = loadKernels();
  if (kernels === undefined) return plainTally;
  const [tally, probe] = [kernelTally(kernels), probeBytes(FIPS_BLOCK).fill(0, 100, 104)];
  return trustIf(tally(probe).join() === plainTally(probe).join(), 'FIPS') ? tally : plainTally;
}
