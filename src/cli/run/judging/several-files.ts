import { GetrndError, hasCode, usageError } from '../../../support/errors.js';
import { grouped } from '../../../support/sizes.js';
import type { Context } from '../../context.js';
import type { SubjectFlags } from '../../flags/subject.js';
import { show, table } from '../../terminal/print.js';
import { refuseDeviceFlags } from './file-subject.js';

/** The result for one of several files. */
export interface FileRow {
  json: object;
  /** The cells after the file's name. */
  cells: string[];
  hasFailed: boolean;
}

/** Judges each file in turn, and prints a row for each. It ends with the gravest of their outcomes. */
export async function judgeSeveral(
  paths: string[],
  flags: SubjectFlags,
  { reporter, signal, secondSignal }: Context,
  headings: string[],
  judge: (path: string) => Promise<FileRow>,
): Promise<void> {
  refuseDeviceFlags(flags);
  if (flags.report !== undefined || flags.bitmap)
    throw usageError('a report is on one file', 'Leave out --report, or give one file at a time.');
  const entries: object[] = [];
  const rows = [['File', ...headings]];
  let failed = 0;
  let unusable = 0;
  const addUnjudged = (file: string, error: string): void => {
    entries.push({ file, error });
    rows.push([file, ...headings.slice(1).map(() => '-'), `Not judged: ${error}`]);
  };
  for (const file of paths) {
    try {
      signal.throwIfAborted();
      const { json, cells, hasFailed } = await judge(file);
      entries.push({ file, ...json });
      rows.push([file, ...cells]);
      if (hasFailed) failed++;
    } catch (error) {
      secondSignal.throwIfAborted();
      if (signal.aborted) {
        addUnjudged(file, (signal.reason as Error).message);
        continue;
      }
      if (!hasCode(error, 'usage')) throw error;
      reporter.error(
        error.message.includes(file) ? error.message : `${file}: ${error.message}`,
        error.hint,
      );
      addUnjudged(file, error.message);
      unusable++;
    }
  }
  await show(flags, entries, table(rows), signal.aborted ? secondSignal : signal);
  const some = (count: number): string => `${grouped(count)} of ${grouped(paths.length)} files`;
  if (failed > 0) throw new GetrndError('health-test', `${some(failed)} failed`);
  signal.throwIfAborted();
  if (unusable > 0) throw usageError(`${some(unusable)} could not be judged`);
}
