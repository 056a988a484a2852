import { chiSquareTails } from '../../probability.js';
import type { StsTest } from '../test.js';

const BLOCK = 128;

/** §2.2 */
export const blockFrequency: StsTest = {
  name: 'BlockFrequency',
  parameter: `block length M = ${BLOCK}`,
  fewestBits: BLOCK,
  meaning: 'a bias that comes and goes',
  run(stream) {
    const blocks = Math.floor(stream.length / BLOCK);
    let squares = 0;
    for (let at = 0; at < blocks * BLOCK; at += BLOCK) {
      const excess = 2 * stream.ones(at, at + BLOCK) - BLOCK;
      squares += excess * excess;
    }
    return [chiSquareTails(squares / BLOCK, blocks).above];
  },
};
