import { grouped } from '../../support/sizes.js';
import { sum } from '../histogram.js';
import { LONG_RUN, type Counts, type Run } from './census.js';
import type { Evidence } from './evidence.js';
import { hexOf, ODDS, usualCauses, type Finding } from './finding.js';

/** Reports the longest run of one value, if random bytes would not have it. */
export function longestRun(counts: Counts, share: number): Evidence | undefined {
  const { bytes, valuesOutsideRuns, runs, longestRun: run } = counts;
  if (run.length === 0 || bytes * 256 ** (1 - run.length) > share * ODDS.run) return undefined;
  return {
    finding: describeRun(run, sum(runs[LONG_RUN]!) || 1, bytes),
    form: 'run',
    gain: 8 * Math.max(run.length, bytes - sum(valuesOutsideRuns)),
    strength: 1,
  };
}

/** Describes the longest of `count` runs in a sample of so many bytes. */
export function describeRun({ value, offset, length }: Run, count: number, bytes: number): Finding {
  const others = count > 1 ? `, the longest of ${grouped(count)} runs` : '';
  const cause =
    count === 1 && offset + length === bytes && offset > 0
      ? usualCauses('a file that was padded at its end', 'a generator that died')
      : usualCauses('a buffer or a sector that was left unfilled', 'a generator that stuck');
  const message = `${grouped(length)} bytes from offset ${grouped(offset)} are all ${hexOf(value)}${others}: ${cause}.`;
  return { kind: 'run', message, offset, length, count, values: [value] };
}
