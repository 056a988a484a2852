import { checkClaim } from '../../entropy/claim.js';
import { checkInteger } from '../../support/checks.js';
import { usageError } from '../../support/errors.js';
import { requireRoomFor } from '../../support/memory.js';
import { THREAD_MEMORY } from '../../support/script-thread.js';
import { grouped } from '../../support/sizes.js';
import type { AssessOptions } from '../assess-entropy.js';
import { estimateNeeded } from '../claim-support.js';
import type { Estimate } from '../estimators/estimator.js';
import { ESTIMATOR_NAMES, lowestOf, runEstimators } from '../estimators/run.js';
import {
  checkSamples,
  MOST_SAMPLES,
  renumber,
  tooManySamples,
  valuesIn,
  withMemoryFor,
} from '../estimators/samples.js';
import type { Finding } from '../findings/finding.js';
import { causesOf } from './causes.js';
import { byColumns, matrixOf, type RestartMatrix } from './matrix.js';
import { findReplays } from './replays.js';
import { isOverCutoff, sanityCheck, type LineCheck, type SanityCheck } from './sanity-check.js';
import { weakStartOf } from './weak-start.js';

/** How many restarts SP 800-90B asks for, and how many samples of each. */
export const ADVISED_RESTARTS = 1000;
/** The fewest restarts, and the fewest samples of each. */
export const FEWEST_RESTARTS = 20;

/** On fewer bits than this, the compression estimate of a perfect source can be under a half. */
const FEWEST_FOR_COMPRESSION = 100_000;

export interface RestartOptions extends AssessOptions {
  /** The claim to check, in bits a sample. */
  minEntropy: number;
  /** How many samples to leave out at the start of each restart. Default 0. */
  skip?: number;
  /** What the findings call the restarts, beside their numbers. */
  names?: string[] | undefined;
}

export interface RestartAssessment {
  samples: number;
  bitsPerSample: number;
  /** The least of the claim, `hRows` and `hColumns`. A source that fails is given none. */
  minEntropy: number | null;
  /** Why it failed. A pass has none. */
  findings: Finding[];
  restart: {
    restarts: number;
    samplesEach: number;
    passed: boolean;
    /** The count of the commonest value in a row or a column, whichever is nearer to its cutoff. */
    mostCommon: number;
    /** The largest such count that passes the sanity check. */
    cutoff: number;
    /** The estimates, in bits a sample. They are not made once the sanity check has failed. */
    hRows: number | null;
    hColumns: number | null;
  };
}

export interface RestartRun {
  result: RestartAssessment;
  matrix: RestartMatrix;
  sanity: SanityCheck;
  /** The lowest estimate that passes. */
  needed: number;
}

/**
 * Runs the restart test of NIST SP 800-90B §3.1.4 on the first samples after each of 20 or more
 * power-ups, one sample a byte. All are cut to the length of the shortest.
 *
 * @example
 * // Each array stands for the file that was captured after one power-up.
 * const captures = Array.from({ length: 20 }, () => crypto.getRandomValues(new Uint8Array(100)));
 * const { restart, findings } = await assessRestarts(captures, { minEntropy: 4 });
 */
export async function assessRestarts(
  restarts: Uint8Array[],
  options: RestartOptions,
): Promise<RestartAssessment> {
  return (await runRestartTest(restarts, options)).result;
}

export async function runRestartTest(
  restarts: Uint8Array[],
  options: RestartOptions,
): Promise<RestartRun> {
  checkClaim(options?.minEntropy);
  const { skip = 0 } = options;
  const samplesEach = checkShape(restarts, skip);
  return withMemoryFor(restarts.length * samplesEach, () => {
    requireRoomFor(16 * restarts.length * samplesEach + THREAD_MEMORY);
    return judge(matrixOf(restarts, skip, samplesEach), options);
  });
}

export function checkRestartCount(count: number): void {
  if (count >= FEWEST_RESTARTS) return;
  const message = `${count} restarts are too few: it takes ${FEWEST_RESTARTS}, and NIST asks for ${grouped(ADVISED_RESTARTS)}`;
  throw usageError(message);
}

/** Returns how many samples of each restart are tested. */
function checkShape(restarts: Uint8Array[], skip: number): number {
  if (!Array.isArray(restarts) || !restarts.every((row) => row instanceof Uint8Array))
    throw usageError('the restarts must be an array with a Uint8Array for each');
  checkRestartCount(restarts.length);
  checkInteger('--skip', skip, 0, MOST_SAMPLES);
  const shortest = restarts.reduce((least, { length }) => Math.min(least, length), Infinity);
  const samplesEach = shortest - skip;
  if (samplesEach < FEWEST_RESTARTS) {
    const skipped = skip > 0 ? ` after the ${grouped(skip)} that are skipped` : '';
    const message = `a restart of ${grouped(shortest)} samples is too short: it takes ${FEWEST_RESTARTS}${skipped}, and NIST asks for ${grouped(ADVISED_RESTARTS)}`;
    throw usageError(message);
  }
  if (restarts.length * samplesEach > MOST_SAMPLES)
    throw tooManySamples('Take fewer of each restart, as with -n 1000.');
  return samplesEach;
}

async function judge(matrix: RestartMatrix, options: RestartOptions): Promise<RestartRun> {
  const { samples, restarts, samplesEach } = matrix;
  const { minEntropy: claim, skip = 0, names } = options;
  const present = valuesIn(samples);
  const bitsPerSample = checkSamples(samples.length, present, options.bitsPerSample);
  if (claim > bitsPerSample)
    throw usageError(`${bitsPerSample}-bit samples cannot hold the claim of ${claim} bits`);

  const columns = byColumns(matrix);
  const sanity = sanityCheck(matrix, columns, claim);
  const isSane = !isOverCutoff(sanity.rows) && !isOverCutoff(sanity.columns);
  const sequences = isSane ? [renumber(samples, present), renumber(columns, present)] : [];
  const [hRows = null, hColumns = null] = (await runEstimators(sequences, options)).map(
    (estimates) => lowestReliable(estimates, samples.length),
  );
  // The standard asks for half of the claim. On few samples, even a perfect source scores less.
  const needed = Math.min(claim / 2, estimateNeeded(samples.length, claim));
  const estimate = Math.min(hRows ?? 0, hColumns ?? 0);

  // Restarts that begin alike all repeat each other there, and skipping the start cures that.
  const weakStart = weakStartOf(matrix, sanity.columns);
  const replays = findReplays(matrix, weakStart, claim);
  const passed = isSane && estimate >= needed && replays.length === 0;
  const facts = { samplesEach, skip, names, sanity, weakStart, replays, hRows, hColumns };
  const { mostCommon, cutoff } = nearerToCutoff(sanity.rows, sanity.columns);
  const result = {
    samples: samples.length,
    bitsPerSample,
    minEntropy: passed ? Math.min(claim, estimate) : null,
    findings: passed ? [] : causesOf(facts),
    restart: { restarts, samplesEach, passed, mostCommon, cutoff, hRows, hColumns },
  };
  return { result, matrix, sanity, needed };
}

function lowestReliable(estimates: Estimate[], samples: number): number {
  const isReliable = (name: string): boolean =>
    name !== 'Compression' || samples >= FEWEST_FOR_COMPRESSION;
  return lowestOf(estimates.filter((_, at) => isReliable(ESTIMATOR_NAMES[at]!)));
}

function nearerToCutoff(a: LineCheck, b: LineCheck): LineCheck {
  return a.mostCommon / a.cutoff >= b.mostCommon / b.cutoff ? a : b;
}
