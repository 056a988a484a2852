import { histogramOf } from '../histogram.js';
import { bitsOf, upperBound, type Estimate, type SymbolSequence } from './estimator.js';

/** Runs the most common value estimate (SP 800-90B §6.3.1). */
export function mostCommonValue({ values }: SymbolSequence): Estimate {
  return bitsOf(upperBound(Math.max(...histogramOf(values)) / values.length, values.length));
}
