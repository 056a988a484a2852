import { LANES, Massey } from '../../numerics/massey.js';
import { clamp, goodnessOfFit, type StsTest } from '../test.js';

const BLOCK = 500;
/** The chances of complexities from M/2 − 3 to M/2 + 3. The first is the reference's; 1/96 is right. */
const CHANCES = [0.01047, 0.03125, 0.125, 0.5, 0.25, 0.0625, 0.020833];

let massey: Massey | undefined;

/** §2.10 */
export const linearComplexity: StsTest = {
  name: 'LinearComplexity',
  parameter: `block length M = ${BLOCK}`,
  fewestBits: 200 * BLOCK,
  meaning: 'bits that a short shift register could have made',
  run(stream) {
    massey ??= new Massey();
    const blocks = Math.floor(stream.length / BLOCK);
    const counts = new Int32Array(CHANCES.length);
    for (let first = 0; first < blocks; first += LANES) {
      for (const complexity of massey.complexities(stream, BLOCK, first))
        counts[clamp(complexity - BLOCK / 2, -3, 3) + 3]!++;
    }
    return [goodnessOfFit(counts, CHANCES)];
  },
};
