import type { Algorithm } from './algorithm.js';

const BLOCK = 8;
const MULTIPLIER = 2685821657736338717n;

/** The vendor's construction: one xorshift64* step on each word. Reversible, so not for keys. */
export const xorshift64: Algorithm = {
  create: () => ({
    inputLength: BLOCK,
    outputLength: BLOCK,
    plain(blocks) {
      const view = new DataView(blocks.buffer, blocks.byteOffset, blocks.length);
      for (let start = 0; start < blocks.length; start += BLOCK) {
        let word = view.getBigUint64(start, true);
        word ^= word >> 12n;
        word ^= BigInt.asUintN(64, word << 25n);
        word ^= word >> 27n;
        view.setBigUint64(start, BigInt.asUintN(64, word * MULTIPLIER), true);
      }
    },
    wasm: (call, count) => call.xorshift64(count),
  }),
  knownAnswer: '9a2036fab5685a4f1521d9d805f8bbd6',
};
