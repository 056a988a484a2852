import { sha256 } from '@noble/hashes/sha2.js';
import { moveInto } from '../../support/wipe.js';
import { bytesHolding, SURPLUS_BITS } from '../claim.js';
import type { Algorithm, BlockFunction } from './algorithm.js';

const OUTPUT_LENGTH = 32;

/** Hashes messages of one length. Each is at the start of a block that also has room for its digest. */
export function sha256OfEach(length: number): BlockFunction {
  const inputLength = Math.max(length, OUTPUT_LENGTH);
  return {
    inputLength,
    outputLength: OUTPUT_LENGTH,
    plain(blocks) {
      for (let index = 0; index < blocks.length / inputLength; index++) {
        const start = index * inputLength;
        moveInto(blocks, sha256(blocks.subarray(start, start + length)), index * OUTPUT_LENGTH);
      }
    },
    wasm: (call, count) => call.sha256Each(count, length, inputLength),
  };
}

/** SHA-256 over 64 more bits of claimed entropy than it outputs. No other conditioner compresses. */
export const fullEntropy: Algorithm = {
  create(minEntropy) {
    return sha256OfEach(bytesHolding(8 * OUTPUT_LENGTH + SURPLUS_BITS, minEntropy));
  },
  knownAnswer: '8ebfeb2e3a159e9f39ad7cc040e6678dade70d4f59a67d529fa76af301ab2946',
};
