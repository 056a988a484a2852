import { normalTails, type StsTest } from '../test.js';

/** A word's width, and the mean and variance of the statistic for it. */
const WIDTHS = [
  [9, 8.1764248, 3.311],
  [8, 7.1836656, 3.238],
  [7, 6.1962507, 3.125],
  [6, 5.2177052, 2.954],
] as const;
const fewestBitsFor = (width: number): number => 1010 * width * 2 ** width;

let logs: Float64Array | undefined;

/** §2.9, Maurer's test. */
export const universal: StsTest = {
  name: 'Universal',
  fewestBits: fewestBitsFor(6),
  meaning: 'data that can be compressed',
  run(stream) {
    const [width, mean, variance] = WIDTHS.find(([each]) => stream.length >= fewestBitsFor(each))!;
    logs ??= new Float64Array(4096).map((_, gap) => Math.log2(gap));
    const table = logs;
    const primed = 10 << width;
    const words = Math.floor(stream.length / width);
    const lastSeen = new Int32Array(1 << width);
    let total = 0;
    for (let count = 1; count <= words; count++) {
      const word = stream.word((count - 1) * width) >>> (32 - width);
      const gap = count - lastSeen[word]!;
      if (count > primed) total += gap < table.length ? table[gap]! : Math.log2(gap);
      lastSeen[word] = count;
    }
    const tested = words - primed;
    const factor = 0.7 - 0.8 / width + ((4 + 32 / width) * tested ** (-3 / width)) / 15;
    return [normalTails((total / tested - mean) / (factor * Math.sqrt(variance / tested)))];
  },
};
