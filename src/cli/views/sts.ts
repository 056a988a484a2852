import { sum } from '../../analysis/histogram.js';
import type { ReportPage } from '../../analysis/report/page.js';
import type { StsRun } from '../../analysis/sts/suite.js';
import { STS_TESTS } from '../../analysis/sts/table.js';
import { FALSE_FAILURE_RATE, type RowTally } from '../../analysis/sts/tally.js';
import type { StsTest } from '../../analysis/sts/test.js';
import { FEWEST_CYCLES } from '../../analysis/sts/walk.js';
import { grouped } from '../../support/sizes.js';
import { sentencesOf, type View } from './analysis.js';

const RULE = '-'.repeat(78);

const pText = (p: number | null): string =>
  p === null ? '-' : p < 1e-6 ? '<0.000001' : p.toFixed(6);

/** Returns the row nearest to failing. Ties go to the fewest passes, then the lowest p-value. */
function worstRow(test: StsTest, { tallies, result }: StsRun): RowTally {
  const chance = (row: RowTally): number =>
    Math.min(FALSE_FAILURE_RATE, row.chanceAt(result.sts.streamBits));
  return tallies
    .filter((row) => row.test === test)
    .sort((a, b) => chance(a) - chance(b) || a.passed - b.passed || a.lowest - b.lowest)[0]!;
}

export function viewOfSts(name: string, run: StsRun): View {
  const { failed, findings, sts } = run.result;
  const excused = run.tallies.filter(
    (row) => Object.values(row.nistFlags).includes(true) && !failed.includes(row.test.name),
  );
  const flagged = [...new Set(excused.map(({ test }) => test.name))].join(', ');
  const worst = STS_TESTS.map((test) => worstRow(test, run));
  const rows = worst.map(({ test, index, passed, applicable, uniformityP, lowest }) =>
    applicable === 0
      ? [test.name, '', '-', '-', '-', 'n/a']
      : [
          test.name,
          test.rows ? `${index}` : '',
          `${passed}/${applicable}`,
          pText(uniformityP),
          pText(lowest),
          failed.includes(test.name) ? 'FAIL' : 'ok',
        ],
  );
  const unused = worst.filter(({ applicable }) => applicable === 0).map(({ test }) => test);
  const whyNot = ({ fewestBits }: StsTest): string =>
    sts.streamBits < fewestBits
      ? `it needs streams of ${grouped(fewestBits)} bits`
      : `no stream's running sum came back to 0 ${FEWEST_CYCLES} times`;
  return {
    subject: `${name}, ${sts.streams === 1 ? '1 stream' : `${grouped(sts.streams)} streams`} of ${grouped(sts.streamBits)} bits`,
    verdict:
      failed.length === 0
        ? { tone: 'good', text: 'Pass: these tests cannot tell the bits from random.' }
        : { tone: 'bad', text: 'Fail: these bits are not uniformly random.' },
    findings: sentencesOf(findings),
    notes: [
      ...(excused.length > 0
        ? [
            `NIST's rule flags ${excused.length === 1 ? '1 row' : `${excused.length} rows`} of ${flagged}, but it often flags sound bits too; --nist-table shows every row.`,
          ]
        : []),
      ...unused.map((test) => `${test.name} does not apply: ${whyNot(test)}.`),
      `Random bits fail at most once in ${grouped(1 / FALSE_FAILURE_RATE)} runs, though one p-value in 100 is under 0.01.`,
      'A pass does not show that bits are unpredictable.',
    ],
    tables: [
      {
        title: 'NIST SP 800-22, the worst row of each test',
        rows: [['Test', 'Row', 'Passed', 'Uniformity', 'Lowest p', ''], ...rows],
      },
    ],
  };
}

export function histogramsOfSts(run: StsRun): ReportPage['histograms'] {
  return STS_TESTS.flatMap((test) => {
    const rows = run.tallies.filter((row) => row.test === test);
    if (rows[0]!.applicable === 0) return [];
    const counts = rows[0]!.histogram.map((_, bin) => sum(rows.map((row) => row.histogram[bin]!)));
    const title = `${test.name}: p-values${test.rows ? ` of all ${test.rows} rows` : ''}`;
    const label = (bin: number): string => `${bin / 10}–${(bin + 1) / 10}`;
    // A test's rows depend on each other, so no expected range can be drawn for their sum.
    return { title, counts, isEven: false, label };
  });
}

function nistLineOf({
  histogram,
  uniformityP,
  passed,
  applicable,
  nistFlags,
  test,
}: RowTally): string {
  const star = (isFlagged: boolean): string => (isFlagged ? '*' : ' ');
  return [
    histogram.map((count) => String(count).padStart(3)).join(' '),
    (uniformityP?.toFixed(6) ?? '----  ').padStart(9),
    star(nistFlags.uniformity),
    applicable === 0
      ? '  ------ '
      : `${String(passed).padStart(4)}/${String(applicable).padEnd(4)}`,
    `${star(nistFlags.proportion)} `,
    test.name,
  ].join(' ');
}

/** Lays out every row as in the final report of NIST's program. */
export function nistTable({ tallies, result: { sts } }: StsRun): string[] {
  const tests = [...new Set(tallies.map(({ test }) => test))];
  return [
    RULE,
    ' C1  C2  C3  C4  C5  C6  C7  C8  C9 C10  P-VALUE  PROPORTION  STATISTICAL TEST',
    RULE,
    ...tallies.map(nistLineOf),
    RULE,
    `Parameters: ${grouped(sts.streams)} × ${grouped(sts.streamBits)} bits, significance 0.01.`,
    ...tests.flatMap(({ name, parameter }) => (parameter ? `  ${name}: ${parameter}` : [])),
    "A star marks what NIST's rule flags: uniformity under 0.0001, or a proportion three standard deviations off.",
  ];
}
