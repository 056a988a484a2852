import { sum } from '../../histogram.js';
import { chiSquareTails } from '../../probability.js';
import type { StsTest } from '../test.js';

const WIDTH = 9;
const BLOCKS = 8;

/** The patterns that cannot overlap themselves, so every match of one is a non-overlapping match. */
export const TEMPLATES = [...Array(1 << WIDTH).keys()].filter((pattern) => {
  for (let shift = 1; shift < WIDTH; shift++)
    if (pattern >> shift === (pattern & ((1 << (WIDTH - shift)) - 1))) return false;
  return true;
});

/** §2.7 */
export const nonOverlappingTemplate: StsTest = {
  name: 'NonOverlappingTemplate',
  parameter: `template length m = ${WIDTH}`,
  rows: TEMPLATES.length,
  // Ten matches are expected in each block.
  fewestBits: BLOCKS * (10 * 2 ** WIDTH + WIDTH - 1),
  meaning: 'some 9-bit patterns that come too often or too seldom',
  run(stream) {
    const block = Math.floor(stream.length / BLOCKS);
    const places = block - WIDTH + 1;
    const mean = places / 2 ** WIDTH;
    const variance = block * (2 ** -WIDTH - (2 * WIDTH - 1) / 2 ** (2 * WIDTH));
    const counts = Array.from({ length: BLOCKS }, (_, at) =>
      stream.patterns(WIDTH, at * block, at * block + places),
    );
    return TEMPLATES.map((template) => {
      const squares = sum(counts.map((each) => (each[template]! - mean) ** 2));
      return chiSquareTails(squares / variance, BLOCKS).above;
    });
  },
};
