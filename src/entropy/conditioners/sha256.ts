import { sha256 as hash } from '@noble/hashes/sha2.js';
import { moveInto, wipe } from '../../support/wipe.js';
import type { Algorithm } from './algorithm.js';

const BLOCK = 32;

/** The vendor's construction: eight little-endian words and a counter in, eight such words out. */
export const sha256: Algorithm = {
  create: () => ({
    inputLength: BLOCK,
    outputLength: BLOCK,
    plain(blocks, first) {
      const message = Buffer.alloc(BLOCK + 4);
      blocks.swap32(); // SHA-256 itself reads and writes its words big-endian.
      for (let start = 0; start < blocks.length; start += BLOCK) {
        blocks.copy(message, 0, start, start + BLOCK);
        message.writeUInt32BE((first + start / BLOCK) >>> 0, BLOCK);
        moveInto(blocks, hash(message), start);
      }
      wipe(message);
      blocks.swap32();
    },
    wasm: (call, count, first) => call.sha256Counted(count, first >>> 0),
  }),
  knownAnswer:
    '0540942b1790eebc8f83e2761a7c199e72c56b7b92088dafbb3f09390efc2748' +
    '7957132d6372f861585329e14bf2a8f118923485f76eae25149f2dfce0d3d76c',
};
