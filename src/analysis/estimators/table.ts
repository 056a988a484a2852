import { collision } from './collision.js';
import { compression } from './compression.js';
import type { Estimate, SymbolSequence } from './estimator.js';
import { lag } from './lag.js';
import { lz78y } from './lz78y.js';
import { markov } from './markov.js';
import { mostCommonValue } from './most-common-value.js';
import { multiMcw } from './multi-mcw.js';
import { multiMmc } from './multi-mmc.js';
import { tuples } from './tuples.js';

interface Estimator {
  names: string[];
  run: (samples: SymbolSequence) => Estimate | Estimate[];
  bitsOnly?: boolean;
  /** The rough time for one bit and for one wider sample, for scheduling and progress. */
  cost: [bit: number, sample: number];
}

/** In the standard's order. */
export const ESTIMATORS: Estimator[] = [
  { names: ['Most Common Value'], run: mostCommonValue, cost: [2, 2] },
  { names: ['Collision'], run: collision, bitsOnly: true, cost: [2, 2] },
  { names: ['Markov'], run: markov, bitsOnly: true, cost: [2, 2] },
  { names: ['Compression'], run: compression, bitsOnly: true, cost: [6, 6] },
  { names: ['t-Tuple', 'LRS'], run: tuples, cost: [75, 250] },
  { names: ['MultiMCW'], run: multiMcw, cost: [25, 65] },
  { names: ['Lag'], run: lag, cost: [35, 130] },
  { names: ['MultiMMC'], run: multiMmc, cost: [50, 800] },
  { names: ['LZ78Y'], run: lz78y, cost: [15, 80] },
];
