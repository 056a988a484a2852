import { collision } from './collision.js';
import { compression } from './compression.js';
import type { Estimate, Samples } from './estimator.js';
import { lag } from './lag.js';
import { lz78y } from './lz78y.js';
import { markov } from './markov.js';
import { mostCommonValue } from './most-common-value.js';
import { multiMcw } from './multi-mcw.js';
import { multiMmc } from './multi-mmc.js';
import { tuples } from './tuples.js';

export interface Estimator {
  names: string[];
  run: (samples: Samples) => Estimate | Estimate[];
  bitsOnly?: boolean;
  /** Its rough share of the time, for scheduling and progress. */
  cost: number;
}

/** In the standard's order. */
export const ESTIMATORS: Estimator[] = [
  { names: ['Most Common Value'], run: mostCommonValue, cost: 1 },
  { names: ['Collision'], run: collision, bitsOnly: true, cost: 1 },
  { names: ['Markov'], run: markov, bitsOnly: true, cost: 1 },
  { names: ['Compression'], run: compression, bitsOnly: true, cost: 2 },
  { names: ['t-Tuple', 'LRS'], run: tuples, cost: 60 },
  { names: ['MultiMCW'], run: multiMcw, cost: 10 },
  { names: ['Lag'], run: lag, cost: 10 },
  { names: ['MultiMMC'], run: multiMmc, cost: 35 },
  { names: ['LZ78Y'], run: lz78y, cost: 30 },
];
