import { chiSquareTails } from '../../probability.js';
import { ringPatterns } from '../../numerics/bit-stream.js';
import type { StsTest } from '../test.js';

const WIDTH = 10;

/** §2.12 */
export const approximateEntropy: StsTest = {
  name: 'ApproximateEntropy',
  parameter: `block length m = ${WIDTH}`,
  fewestBits: 2 ** (WIDTH + 6),
  meaning: 'a bit that the ten before it help to guess',
  run(stream) {
    const n = stream.length;
    const byWidth = stream.once(ringPatterns);
    const logLikelihood = (width: number): number =>
      byWidth[width]!.reduce((total, count) => total + (count && count * Math.log(count / n)), 0);
    const chiSquare = 2 * (n * Math.LN2 - logLikelihood(WIDTH) + logLikelihood(WIDTH + 1));
    return [chiSquareTails(chiSquare, 2 ** WIDTH).above];
  },
};
