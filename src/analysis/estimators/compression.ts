import { solveFalling } from '../probability.js';
import { bitsOf, Z, type Estimate, type SymbolSequence } from './estimator.js';

const BLOCK_BITS = 6;
const BLOCK_VALUES = 2 ** BLOCK_BITS;
const DICTIONARY_BLOCKS = 1000;
/** Allows for the dependence between the distances. */
const SIGMA_FACTOR = 0.5907;

/** Runs the compression estimate (SP 800-90B §6.3.4) on bits: Maurer's universal statistic. */
export function compression({ values }: SymbolSequence): Estimate {
  const blocks = Math.floor(values.length / BLOCK_BITS);
  const tested = blocks - DICTIONARY_BLOCKS;
  if (tested < 1) return null;
  const lastSeen = new Int32Array(BLOCK_VALUES);
  let total = 0;
  let squares = 0;
  for (let block = 1; block <= blocks; block++) {
    let value = 0;
    for (let bit = BLOCK_BITS * (block - 1); bit < BLOCK_BITS * block; bit++)
      value = 2 * value + values[bit]!;
    const logDistance = block > DICTIONARY_BLOCKS ? Math.log2(block - lastSeen[value]!) : 0;
    total += logDistance;
    squares += logDistance * logDistance;
    lastSeen[value] = block;
  }
  const sigma = SIGMA_FACTOR * Math.sqrt(squares / (tested - 1) - (total / tested) ** 2);
  const mean = total / tested - (Z * sigma) / Math.sqrt(tested);

  const expected = (p: number): number =>
    g(p, blocks) + (BLOCK_VALUES - 1) * g((1 - p) / (BLOCK_VALUES - 1), blocks);
  if (!(expected(1 / BLOCK_VALUES) > mean)) return 1;
  return bitsOf(solveFalling(expected, mean, 1 / BLOCK_VALUES, 1)) / BLOCK_BITS;
}

/** Computes the standard's G(z), with its double sum grouped by distance. */
function g(z: number, blocks: number): number {
  let total = 0;
  for (let distance = 2, missed = 1 - z; distance <= blocks && missed > 1e-20; distance++) {
    const weight =
      z * (blocks - Math.max(distance, DICTIONARY_BLOCKS)) + Number(distance > DICTIONARY_BLOCKS);
    total += Math.log2(distance) * missed * weight;
    missed *= 1 - z;
  }
  return (z * total) / (blocks - DICTIONARY_BLOCKS);
}
