import { sha256 as hash } from '@noble/hashes/sha2.js';
import type { Algorithm } from './algorithm.js';

const BLOCK = 32;

/** The vendor's construction: eight little-endian words and a counter in, eight such words out. */
export const sha256: Algorithm = {
  create() {
    const message = Buffer.alloc(BLOCK + 4);
    let counter = 0;
    return {
      inputLength: BLOCK,
      convert(blocks) {
        blocks.swap32(); // SHA-256 itself reads and writes its words big-endian.
        for (let start = 0; start < blocks.length; start += BLOCK) {
          blocks.copy(message, 0, start, start + BLOCK);
          message.writeUInt32BE(counter, BLOCK);
          counter = (counter + 1) >>> 0;
          blocks.set(hash(message), start);
        }
        return blocks.swap32();
      },
    };
  },
  knownAnswer:
    '0540942b1790eebc8f83e2761a7c199e72c56b7b92088dafbb3f09390efc2748' +
    '7957132d6372f861585329e14bf2a8f118923485f76eae25149f2dfce0d3d76c',
};
