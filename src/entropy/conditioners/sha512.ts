import { sha512 as hash } from '@noble/hashes/sha2.js';
import { moveInto } from '../../support/wipe.js';
import type { Algorithm } from './algorithm.js';

const BLOCK = 64;

/** The vendor's construction: eight little-endian 64-bit words in and out, with no counter. */
export const sha512: Algorithm = {
  create: () => ({
    inputLength: BLOCK,
    outputLength: BLOCK,
    plain(blocks) {
      blocks.swap64(); // SHA-512 itself reads and writes its words big-endian.
      for (let start = 0; start < blocks.length; start += BLOCK) {
        moveInto(blocks, hash(blocks.subarray(start, start + BLOCK)), start);
      }
      blocks.swap64();
    },
    wasm: (call, count) => call.sha512(count),
  }),
  knownAnswer:
    'ca8d14da0eace4afee46d324556e8d314dc147c0a2fe5e82133e7c7737e0de69' +
    'e1857fdd2630b0df2f2bee77230aec7cf3989fbf50c0dde26edadcb3d88e7f84',
};
