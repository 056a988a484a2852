import { MOST_SAMPLES, tooManySamples } from '../../../analysis/estimators/samples.js';
import {
  ADVISED_RESTARTS,
  checkRestartCount,
  runRestartTest,
} from '../../../analysis/restart/assess-restarts.js';
import { checkClaim } from '../../../entropy/claim.js';
import type { Reading } from '../../../formats/formats.js';
import { GetrndError, usageError } from '../../../support/errors.js';
import { requireRoomToRead } from '../../../support/memory.js';
import { grouped } from '../../../support/sizes.js';
import type { Context } from '../../context.js';
import type { AssessFlags } from '../../flags/subject.js';
import { show } from '../../terminal/print.js';
import { viewOfRestarts } from '../../views/restart.js';
import { refuseDeviceFlags, withFileSubject } from './file-subject.js';
import { judgementOf } from './judgement.js';
import { hashFor } from './open-subject.js';
import { readUpTo } from './read-subject.js';
import { estimating, planReportOn } from './report-file.js';

interface Captures {
  name: string;
  /** How the first file was read. */
  reading: Reading | undefined;
  restarts: Uint8Array[];
}

/** Runs `assess --restart`, on one file with all the restarts in turn, or on a file for each. */
export async function runRestart(
  paths: string[],
  flags: AssessFlags,
  context: Context,
): Promise<void> {
  const minEntropy = checkFlags(paths, flags);
  const writeReport = await planReportOn(paths, flags, context);
  requireRoomToRead();
  const isOneFile = paths.length === 1;
  const { name, reading, restarts } = isOneFile
    ? await readOneFile(paths[0]!, flags, context)
    : await readFileForEach(paths, flags, context);

  const { bitsPerSample, skip = 0 } = flags;
  const test = { minEntropy, bitsPerSample, skip, names: isOneFile ? undefined : paths };
  const run = await estimating(context, (options) =>
    runRestartTest(restarts, { ...test, ...options }),
  );
  const { result, matrix, sanity } = run;
  const subject = { name, reading, hash: hashFor(flags)?.update(matrix.samples) };
  const view = viewOfRestarts(name, run, minEntropy);
  const { json, lines, page } = judgementOf(subject, flags, { json: result, view }, 'samples');
  await show(flags, json, lines);
  const places = { ...sanity.columns, restarts: matrix.restarts, skip };
  await writeReport?.(
    {
      ...page,
      places,
      histograms: [],
      sample: matrix.samples,
      bitsPerSample: result.bitsPerSample,
    },
    { estimate: false },
  );
  if (!result.restart.passed)
    throw new GetrndError('health-test', `${name} failed the restart test`);
}

/** Returns the claim to check. */
function checkFlags(paths: string[], flags: AssessFlags): number {
  const { minEntropy, restarts } = flags;
  if (paths.length === 0) {
    const hint =
      'Opening a port again is no restart. Cut the power, and then save a file with "getrnd download --capture -n 1000", for each restart.';
    throw usageError('--restart takes files, not a device', hint);
  }
  if (minEntropy === undefined) {
    const hint = '"getrnd assess" on one long capture gives a claim.';
    throw usageError('--restart needs --min-entropy, the claim to check', hint);
  }
  checkClaim(minEntropy);
  refuseDeviceFlags({ ...flags, minEntropy: undefined, skip: undefined });
  if (paths.length > 1 && (restarts ?? paths.length) !== paths.length)
    throw usageError(`${paths.length} files hold one restart each, not ${restarts} in all`);
  checkRestartCount(paths.length > 1 ? paths.length : (restarts ?? ADVISED_RESTARTS));
  return minEntropy;
}

async function readOneFile(path: string, flags: AssessFlags, context: Context): Promise<Captures> {
  const { name, reading, samples } = await readFile(path, flags, context, MOST_SAMPLES + 1);
  if (samples.length > MOST_SAMPLES) throw tooManySamples('Capture fewer samples of each restart.');
  const count = flags.restarts ?? ADVISED_RESTARTS;
  const each = samples.length / count;
  const advice = 'Say how many it holds with --restarts, or give a file for each.';
  if (!Number.isInteger(each)) {
    const message = `the ${grouped(samples.length)} samples of ${name} do not make ${grouped(count)} restarts of equal length`;
    throw usageError(message, advice);
  }
  if (flags.restarts === undefined && each !== ADVISED_RESTARTS) {
    const message = `${name} is taken to hold ${grouped(count)} restarts of ${grouped(each)} samples. If it does not, say how many with --restarts`;
    context.reporter.notify({ kind: 'warning', message });
  }
  const restarts = Array.from({ length: count }, (_, at) =>
    samples.subarray(at * each, (at + 1) * each),
  );
  return { name, reading, restarts };
}

async function readFileForEach(
  paths: string[],
  flags: AssessFlags,
  context: Context,
): Promise<Captures> {
  // One sample more than fits is enough to show that every file is too long.
  const most = (flags.skip ?? 0) + Math.floor(MOST_SAMPLES / paths.length) + 1;
  const first = await readFile(paths[0]!, flags, context, most);
  const files = [first];
  const formatOf = ({ reading }: typeof first): string => reading?.format ?? 'bin';
  for (const path of paths.slice(1)) {
    const file = await readFile(path, flags, context, most, true);
    if (formatOf(file) !== formatOf(first)) {
      const message = `${first.name} looks like ${formatOf(first)}, but ${file.name} like ${formatOf(file)}`;
      throw usageError(message, 'Name the format of all with --input-format.');
    }
    files.push(file);
  }
  const shortest = files.reduce((a, b) => (b.samples.length < a.samples.length ? b : a));
  if (files.some(({ samples }) => samples.length > shortest.samples.length)) {
    const message = `the files differ in length, so all are cut to the ${grouped(shortest.samples.length)} samples of the shortest, ${shortest.name}`;
    context.reporter.notify({ kind: 'warning', message });
  }
  const name = `${first.name} and ${grouped(paths.length - 1)} other files`;
  return { name, reading: first.reading, restarts: files.map(({ samples }) => samples) };
}

function readFile(
  path: string,
  flags: AssessFlags,
  context: Context,
  most: number,
  isQuiet = false,
): Promise<Omit<Captures, 'restarts'> & { samples: Uint8Array }> {
  const need = { wants: 'samples', isQuiet } as const;
  return withFileSubject(path, flags, need, context, async ({ name, reading, chunks }) => ({
    name,
    reading,
    samples: await readUpTo(chunks, most),
  }));
}
