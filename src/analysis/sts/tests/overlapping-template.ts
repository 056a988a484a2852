import { onesOf, sum } from '../../histogram.js';
import { goodnessOfFit, type StsTest } from '../test.js';

const WIDTH = 9;
const BLOCK = 1032;
/** The reference's compound Poisson chances of 0 to 4 matches, which are off by up to 0.004. */
const FEW = [1, 1 / 2, 3 / 8, 13 / 48, 73 / 384].map((factor) => factor / Math.E);

/** §2.8, with a template of nine ones. */
export const overlappingTemplate: StsTest = {
  name: 'OverlappingTemplate',
  parameter: `template length m = ${WIDTH}`,
  // Five blocks are expected in the rarest class.
  fewestBits: 72 * BLOCK,
  meaning: 'too many or too few long runs of ones',
  run(stream) {
    const counts = new Int32Array(FEW.length + 1);
    for (let start = 0; start + BLOCK <= stream.length; start += BLOCK) {
      let matches = 0;
      for (let at = start; at + WIDTH <= start + BLOCK; at += 16) {
        const word = stream.word(at);
        let starts = word & (word << 1);
        starts &= starts << 2;
        starts &= (starts << 4) & (word << 8);
        matches += onesOf(starts >>> 16);
      }
      counts[Math.min(FEW.length, matches)]!++;
    }
    return [goodnessOfFit(counts, [...FEW, 1 - sum(FEW)])];
  },
};
