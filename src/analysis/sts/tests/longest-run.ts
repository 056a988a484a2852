import type { BitStream } from '../../numerics/bit-stream.js';
import { clamp, goodnessOfFit, type StsTest } from '../test.js';

/** The chances for blocks of 10,000 bits are the reference's, and are off by up to 0.0016. */
const SIZES = [
  {
    from: 750_000,
    block: 10_000,
    shortest: 10,
    chances: [0.0882, 0.2092, 0.2483, 0.1933, 0.1208, 0.0675, 0.0727],
  },
  {
    from: 6272,
    block: 128,
    shortest: 4,
    chances: [0.1174035788, 0.242955959, 0.249363483, 0.17517706, 0.102701071, 0.112398847],
  },
  { from: 128, block: 8, shortest: 1, chances: [0.21484375, 0.3671875, 0.23046875, 0.1875] },
];

/** §2.4 */
export const longestRun: StsTest = {
  name: 'LongestRun',
  fewestBits: 128,
  meaning: 'ones that cluster, or runs that are cut short',
  run(stream) {
    const { block, shortest, chances } = SIZES.find(({ from }) => stream.length >= from)!;
    const counts = new Int32Array(chances.length);
    for (let at = 0; at + block <= stream.length; at += block)
      counts[clamp(longestIn(stream, at, at + block) - shortest, 0, counts.length - 1)]!++;
    return [goodnessOfFit(counts, chances)];
  },
};

/** Returns the longest run of ones. It is exact up to 17, which is past the last class. */
function longestIn(stream: BitStream, from: number, to: number): number {
  let longest = 0;
  for (let at = from; at < to; at += 16) {
    let word = stream.word(at) & (-1 << Math.max(0, at + 32 - to));
    let length = 0;
    if (longest >= 8) {
      word &= word << 1;
      word &= word << 2;
      word &= word << 4;
      length = 7;
    }
    for (; word !== 0; word &= word << 1) length++;
    if (length > longest) longest = length;
  }
  return longest;
}
