import { goodnessOfFit, type StsTest } from '../test.js';

const SIDE = 32;

function chanceOfRank(rank: number): number {
  let chance = 2 ** -((SIDE - rank) ** 2);
  for (let row = 0; row < rank; row++)
    chance *= (1 - 2 ** (row - SIDE)) ** 2 / (1 - 2 ** (row - rank));
  return chance;
}

/** §2.5 */
export const rank: StsTest = {
  name: 'Rank',
  fewestBits: 38 * SIDE * SIDE,
  meaning: "bits that are sums of earlier ones, as a shift register's are, or a stuck bit",
  run(stream) {
    const rows = new Int32Array(SIDE);
    const counts = new Int32Array(3);
    for (let at = 0; at + SIDE * SIDE <= stream.length; at += SIDE * SIDE) {
      for (let row = 0; row < SIDE; row++) rows[row] = stream.word(at + SIDE * row);
      counts[Math.min(2, dependentRows(rows))]!++;
    }
    const full = chanceOfRank(SIDE);
    const oneShort = chanceOfRank(SIDE - 1);
    return [goodnessOfFit(counts, [full, oneShort, 1 - full - oneShort])];
  },
};

function dependentRows(rows: Int32Array): number {
  let count = 0;
  for (let at = 0; at < SIDE; at++) {
    const pivot = rows[at]!;
    if (pivot === 0) count++;
    const lead = Math.clz32(pivot);
    for (let row = at + 1; row < SIDE; row++) rows[row]! ^= pivot & ((rows[row]! << lead) >> 31);
  }
  return count;
}
