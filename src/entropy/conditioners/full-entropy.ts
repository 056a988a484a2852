import { sha256 } from '@noble/hashes/sha2.js';
import { moveInto } from '../../support/wipe.js';
import { bytesHolding, SURPLUS_BITS } from '../claim.js';
import type { Algorithm } from './algorithm.js';

const OUTPUT_LENGTH = 32;

/** SHA-256 over 64 more bits of claimed entropy than it outputs. No other conditioner compresses. */
export const fullEntropy: Algorithm = {
  create(minEntropy) {
    const inputLength = bytesHolding(8 * OUTPUT_LENGTH + SURPLUS_BITS, minEntropy);
    return {
      inputLength,
      outputLength: OUTPUT_LENGTH,
      plain(blocks) {
        for (let index = 0; index < blocks.length / inputLength; index++) {
          const input = blocks.subarray(index * inputLength, (index + 1) * inputLength);
          moveInto(blocks, sha256(input), index * OUTPUT_LENGTH);
        }
      },
      wasm: (call, count) => call.sha256Each(count, inputLength),
    };
  },
  knownAnswer: '8ebfeb2e3a159e9f39ad7cc040e6678dade70d4f59a67d529fa76af301ab2946',
};
