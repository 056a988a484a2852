import type { EntFigures } from '../../analysis/ent.js';
import type { Finding } from '../../analysis/findings/finding.js';
import type { ReportPage, Table } from '../../analysis/report/page.js';
import { FIPS_FAILURE_RATE, type TestResult } from '../../analysis/basic-suite.js';
import { grouped } from '../../support/sizes.js';
import { table } from '../terminal/print.js';

/** What the terminal and the HTML report both show. */
export type View = Pick<
  ReportPage,
  'subject' | 'verdict' | 'findings' | 'notes' | 'nextSteps' | 'tables'
> & {
  /** Set if the figures would mislead a reader who had not seen the verdict. */
  isVerdictFirst?: boolean;
};

/** Leaves out the findings that only follow from another. */
export function sentencesOf(findings: Finding[]): string[] {
  return findings.filter(({ explainedBy }) => !explainedBy).map(({ message }) => message);
}

/** Rounds like C's printf, which ent uses: a tie goes to the even digit, where `toFixed` goes up. */
function fixed(value: number, digits: number): string {
  const exact = value.toFixed(digits + 30);
  return /[02468]50{29}$/.test(exact) ? exact.slice(0, -30) : value.toFixed(digits);
}

export function entTable(ent: EntFigures, failed: TestResult['failed']): Table {
  const mark = (figure: (typeof failed)[0]): string => (failed.includes(figure) ? 'FAIL' : '');
  const percent = 100 * ent.chiSquareP;
  const exceeded =
    percent < 0.01 ? 'under 0.01%' : percent > 99.99 ? 'over 99.99%' : `${fixed(percent, 2)}%`;
  return {
    title: 'ENT',
    note: "ENT's entropy is only an upper bound. To size a key, use the min-entropy below.",
    rows: [
      ['Figure', 'Found', 'Ideal', ''],
      ['Entropy, bits a byte', fixed(ent.entropy, 6), '8', ''],
      ['Chi-square', fixed(ent.chiSquare, 2), 'about 255', mark('chiSquare')],
      ['Random bytes exceed that', exceeded, 'about 50%', mark('chiSquare')],
      ['Mean', fixed(ent.mean, 4), '127.5', mark('mean')],
      [
        'Monte Carlo pi',
        Number.isNaN(ent.monteCarloPi) ? 'undefined' : fixed(ent.monteCarloPi, 9),
        fixed(Math.PI, 9),
        mark('monteCarloPi'),
      ],
      [
        'Serial correlation',
        ent.serialCorrelation === null ? 'undefined: all equal' : fixed(ent.serialCorrelation, 6),
        '0',
        mark('serialCorrelation'),
      ],
    ],
  };
}

export function viewOfTest(
  name: string,
  { bytes, verdict, failed, findings, ent, fips }: TestResult,
): View {
  return {
    subject: `${name}, ${grouped(bytes)} bytes`,
    verdict:
      verdict === 'pass'
        ? { tone: 'good', text: 'Pass: these tests cannot tell the bytes from random.' }
        : { tone: 'bad', text: 'Fail: these bytes are not uniformly random.' },
    findings: sentencesOf(findings),
    notes: [
      'A false Fail is rarer than one in a million, at any size. A pass does not show that bytes are unpredictable.',
    ],
    tables: [
      entTable(ent, failed),
      {
        title: `FIPS 140-2, ${grouped(fips.blocks)} blocks`,
        rows: [
          ['Test', 'Failed blocks', 'Expected', ''],
          [
            'Any',
            grouped(fips.failures),
            `about ${(fips.blocks * FIPS_FAILURE_RATE.usual).toFixed(1)}`,
            failed.includes('fips') ? 'FAIL' : '',
          ],
          ['Monobit', grouped(fips.monobit), '', ''],
          ['Poker', grouped(fips.poker), '', ''],
          ['Runs', grouped(fips.runs), '', ''],
          ['Long run', grouped(fips.longRun), '', ''],
          ['Continuous run', grouped(fips.continuousRun), '', ''],
        ],
      },
    ],
  };
}

export function linesOfTable({ title, rows }: Table): string[] {
  return ['', title, ...table(rows).map((line) => `  ${line}`)];
}

export function linesOf(
  { subject, verdict, findings = [], notes, nextSteps, tables, isVerdictFirst }: View,
  figures = tables.flatMap(linesOfTable),
): string[] {
  const bullet = (sentence: string): string => `- ${sentence}`;
  const steps = nextSteps ? ['', 'Next steps', ...nextSteps.map(bullet)] : [];
  const words = ['', verdict.text, ...findings.map(bullet), ...notes, ...steps];
  return isVerdictFirst ? [subject, ...words, ...figures] : [subject, ...figures, ...words];
}
