import { usageError } from '../support/errors.js';
import type { Choices } from './formats.js';
import type { Chunks } from './head.js';

export const bytesOfWord = (bits: number): number => Math.ceil(bits / 8);

/** Words that do not fill their bytes are a converter's readings, whose noise is in their low byte. */
export const keptOfWord = (bits: number, wants: Choices['wants']): 'whole' | 'low byte' =>
  wants === 'bytes' && bits % 8 === 0 ? 'whole' : 'low byte';

/** Yields little-endian words, whole or as their low bytes. Throws if one does not fit in `bits`. */
export async function* readWords(
  name: string,
  chunks: Chunks,
  bits: number,
  keep: 'whole' | 'low byte',
  warn: (message: string) => void,
): AsyncGenerator<Uint8Array> {
  const size = bytesOfWord(bits);
  const topBits = bits - 8 * (size - 1);
  let rest: Uint8Array = new Uint8Array(0);
  let count = 0;
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([rest, chunk]);
    const low = new Uint8Array(Math.floor(bytes.length / size));
    for (let word = 0; word < low.length; word++) {
      const top = bytes[size * word + size - 1]!;
      const isNegative = (top << 24) >> (23 + topBits) === -1;
      if (top >> topBits !== 0 && !isNegative) {
        const message = `word ${count + word + 1} of ${name} does not fit in ${bits} bits`;
        throw usageError(message, `It was read as ${size} bytes, the lowest first.`);
      }
      low[word] = bytes[size * word]!;
    }
    count += low.length;
    rest = bytes.subarray(size * low.length);
    yield keep === 'whole' ? bytes.subarray(0, size * low.length) : low;
  }
  if (rest.length > 0) warn(`${name} ends in the middle of a ${size}-byte word, which is left out`);
}
