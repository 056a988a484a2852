import { BitStream } from '../numerics/bit-stream.js';
import type { StsTest } from './test.js';
import { approximateEntropy } from './tests/approximate-entropy.js';
import { blockFrequency } from './tests/block-frequency.js';
import { cumulativeSums } from './tests/cumulative-sums.js';
import { frequency } from './tests/frequency.js';
import { linearComplexity } from './tests/linear-complexity.js';
import { longestRun } from './tests/longest-run.js';
import { nonOverlappingTemplate } from './tests/non-overlapping-template.js';
import { overlappingTemplate } from './tests/overlapping-template.js';
import { randomExcursions, randomExcursionsVariant } from './tests/random-excursions.js';
import { rank } from './tests/rank.js';
import { runs } from './tests/runs.js';
import { serial } from './tests/serial.js';
import { spectral } from './tests/spectral.js';
import { universal } from './tests/universal.js';

/** In the order of NIST's reference code. Each file's § is a section of NIST SP 800-22 rev. 1a. */
export const STS_TESTS: StsTest[] = [
  frequency,
  blockFrequency,
  cumulativeSums,
  runs,
  longestRun,
  rank,
  spectral,
  nonOverlappingTemplate,
  overlappingTemplate,
  universal,
  approximateEntropy,
  randomExcursions,
  randomExcursionsVariant,
  serial,
  linearComplexity,
];

/** Returns a p-value for every row of every test, or NaN where the test does not apply. */
export function testStream(bytes: Uint8Array, firstBit: number, bits: number): Float64Array {
  const stream = new BitStream(bytes, firstBit, bits);
  return Float64Array.from(
    STS_TESTS.flatMap((test) => {
      const pValues = bits < test.fewestBits ? undefined : test.run(stream);
      if (pValues?.some(Number.isNaN)) throw new Error(`${test.name} gave no p-value`);
      return pValues ?? Array<number>(test.rows ?? 1).fill(NaN);
    }),
  );
}
