import type { GeneratorSearch } from '../analysis/findings/generators/search.js';
import { bitShares, shannonEntropy, sum } from '../analysis/histogram.js';
import type { DiagnosisCheck } from './result.js';

type Judgement = Omit<DiagnosisCheck, 'name'>;

// The vendor's thresholds.
const HISTOGRAM_TOTAL = 16_000;
const SPREAD = { healthy: 100, warning: 200 };
const ENTROPY = { good: 7.99, failure: 7.9, sample: 24e6 };

/** Our own limits, not the vendor's. A healthy source may have a small bias. */
const BIT_BIAS = { good: 0.01, failure: 0.1 };
/** Random bytes exceed this chi-square about once in 10^12 samples. */
const UNLUCKY_CHI_SQUARE = 450;
const UNLUCKY_SIGMAS = 7;

export function judgeHistogram(counts: Iterable<number>): Judgement {
  const histogram = [...counts];
  const total = sum(histogram);
  if (total !== HISTOGRAM_TOTAL) {
    return { status: 'fail', detail: `the bins total ${total}, not ${HISTOGRAM_TOTAL}`, histogram };
  }
  const value = Math.max(...histogram) - Math.min(...histogram);
  const status = value <= SPREAD.healthy ? 'pass' : value <= SPREAD.warning ? 'warn' : 'fail';
  const limits = `up to ${SPREAD.healthy} is healthy, over ${SPREAD.warning} would fail`;
  return { status, detail: `spread ${value}; ${limits}`, value, histogram };
}

/** Returns how much entropy a small sample may lack by chance: chi-square / (2n ln 2) bits. */
function smallSampleAllowance(bytes: number): number {
  return (UNLUCKY_CHI_SQUARE / (2 * Math.LN2)) * Math.max(0, 1 / bytes - 1 / ENTROPY.sample);
}

export function judgeEntropy(counts: Float64Array): Judgement {
  const value = shannonEntropy(counts);
  const allowance = smallSampleAllowance(sum(counts));
  const good = ENTROPY.good - allowance;
  const failure = ENTROPY.failure - allowance;
  const status = value >= good ? 'pass' : value > failure ? 'warn' : 'fail';
  const limits = `good from ${good.toFixed(4)}, ${failure.toFixed(4)} would fail`;
  return { status, detail: `${value.toFixed(5)} bits a byte; ${limits}`, value };
}

/** Fails a source whose Shannon entropy, an upper bound on min-entropy, is under its claim. */
export function judgeAgainstClaim(counts: Float64Array, minEntropy: number): Judgement {
  const value = shannonEntropy(counts);
  const refuted = value < minEntropy - smallSampleAllowance(sum(counts));
  const detail = `${value.toFixed(5)} bits a byte, ${refuted ? 'below' : 'against'} a claim of ${minEntropy}`;
  return { status: refuted ? 'fail' : 'measured', detail, value };
}

export function judgeOrigin(search: GeneratorSearch): Judgement {
  const finding = search.result();
  if (finding === undefined)
    return { status: 'pass', detail: 'none of the simple ones; a cipher would not show' };
  const hint = 'Do not use this device, and replace any key that was made from it.';
  return { status: 'fail', detail: finding.message, hint };
}

export function judgeBitBalance(counts: Float64Array): Judgement {
  const shares = bitShares(counts);
  const biases = shares.map((share) => Math.abs(share - 0.5));
  const worst = biases.indexOf(Math.max(...biases));
  const bias = biases[worst]! - (UNLUCKY_SIGMAS * 0.5) / Math.sqrt(sum(counts));
  const status = bias <= BIT_BIAS.good ? 'pass' : bias <= BIT_BIAS.failure ? 'warn' : 'fail';
  const value = sum(shares) / 8;
  const percent = (share: number): string => `${(100 * share).toFixed(3)}%`;
  return {
    status,
    detail: `${percent(value)} ones; bit ${worst} is furthest off, at ${percent(shares[worst]!)}`,
    value,
  };
}
