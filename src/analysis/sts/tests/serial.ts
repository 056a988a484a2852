import { chiSquareTails } from '../../probability.js';
import { ringPatterns } from '../../numerics/bit-stream.js';
import type { StsTest } from '../test.js';

const WIDTH = 16;

/** §2.11 */
export const serial: StsTest = {
  name: 'Serial',
  parameter: `block length m = ${WIDTH}`,
  rows: 2,
  fewestBits: 2 ** (WIDTH + 3),
  meaning: 'uneven 16-bit patterns: neighbouring bits or bytes that depend on each other',
  run(stream) {
    const [first, second, third] = [0, 1, 2].map((less) =>
      unevenness(stream.once(ringPatterns)[WIDTH - less]!, stream.length),
    ) as [number, number, number];
    return [
      chiSquareTails(first - second, 2 ** (WIDTH - 1)).above,
      chiSquareTails(first - 2 * second + third, 2 ** (WIDTH - 2)).above,
    ];
  },
};

function unevenness(counts: Int32Array, total: number): number {
  let squares = 0;
  for (let at = 0; at < counts.length; at++) squares += counts[at]! * counts[at]!;
  return (squares * counts.length) / total - total;
}
