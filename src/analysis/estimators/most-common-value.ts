import { histogramOf } from '../histogram.js';
import { bitsOf, upperBound, type Estimate, type Samples } from './estimator.js';

/** Runs the most common value estimate (SP 800-90B §6.3.1). */
export function mostCommonValue({ values }: Samples): Estimate {
  return bitsOf(upperBound(Math.max(...histogramOf(values)) / values.length, values.length));
}
