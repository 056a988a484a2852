import { ADVISED_RESTARTS, type RestartRun } from '../../analysis/restart/assess-restarts.js';
import { isOverCutoff, type LineCheck } from '../../analysis/restart/sanity-check.js';
import { grouped } from '../../support/sizes.js';
import { sentencesOf, type View } from './analysis.js';

export function viewOfRestarts(
  name: string,
  { result, sanity, needed }: RestartRun,
  claim: number,
): View {
  const { restarts, samplesEach, passed, hRows, hColumns } = result.restart;
  const countRow = (where: string, check: LineCheck): string[] => [
    `Count of the commonest value ${where}`,
    grouped(check.mostCommon),
    `at most ${grouped(check.cutoff)}`,
    isOverCutoff(check) ? 'FAIL' : '',
  ];
  const estimateRow = (order: string, estimate: number | null): string[] => [
    `Min-entropy ${order}`,
    estimate?.toFixed(6) ?? 'not run',
    `at least ${needed.toFixed(2)}`,
    estimate !== null && estimate < needed ? 'FAIL' : '',
  ];
  const notes = [
    Math.min(restarts, samplesEach) < ADVISED_RESTARTS &&
      'NIST asks for 1,000 restarts of 1,000 samples. Fewer can miss a flaw: a seed of n bits shows only after about 2^(n/2) restarts.',
    'A source that only just meets its claim fails the two counts at most once in 100 runs. A pass does not rule out a long seed.',
  ];
  return {
    subject: `${name}, ${grouped(restarts)} restarts of ${grouped(samplesEach)} samples`,
    verdict: passed
      ? { tone: 'good', text: textOfPass(result.minEntropy!, claim) }
      : { tone: 'bad', text: `Fail: the claim of H = ${claim} does not hold across restarts.` },
    findings: sentencesOf(result.findings),
    notes: notes.filter((note) => typeof note === 'string'),
    tables: [
      {
        title: 'SP 800-90B restart test',
        rows: [
          ['Check', 'Found', 'To pass', ''],
          countRow('in one restart', sanity.rows),
          countRow('at one place', sanity.columns),
          estimateRow('by rows, restart after restart', hRows),
          estimateRow('by columns, place after place', hColumns),
        ],
      },
    ],
  };
}

function textOfPass(minEntropy: number, claim: number): string {
  if (minEntropy === claim) return `Pass: the claim of H = ${claim} holds across restarts.`;
  const lower = Math.floor(100 * minEntropy) / 100;
  return `Pass, but the estimate is under the claim of H = ${claim}, so the standard lowers the claim to ${lower}.`;
}
