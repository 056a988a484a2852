import { bytesOfWord } from '../../formats/words.js';
import { joinAndWipe, wipe } from '../../support/wipe.js';
import type { Decode, OnDecoded } from './generator.js';

/**
 * Returns a decoder that takes the low byte of each little-endian word. A word that does not fit in
 * `wordBits` shows that we are out of step, and one byte is dropped.
 */
export function wordDecoder(wordBits: number, onDecoded: OnDecoded): Decode {
  const size = bytesOfWord(wordBits);
  const topValues = 2 ** (wordBits - 8 * (size - 1));
  let rest: Uint8Array = new Uint8Array(0);
  return (bytes) => {
    const all = joinAndWipe([rest, bytes]);
    const samples = new Uint8Array(all.length);
    let count = 0;
    let at = 0;
    while (at + size <= all.length) {
      const top = all[at + size - 1]!;
      const isNegative = top >= 256 - topValues / 2;
      const fits = top < topValues || isNegative;
      onDecoded(fits, count);
      if (fits) {
        samples[count] = all[at]!;
        count++;
      }
      at += fits ? size : 1;
    }
    wipe(all.subarray(0, at));
    rest = all.subarray(at);
    return samples.subarray(0, count);
  };
}
