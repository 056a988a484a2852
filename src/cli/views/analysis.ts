import { ADVISED_SAMPLES, type Assessment } from '../../analysis/assess-entropy.js';
import { hasGenerator, type ClaimSupport } from '../../analysis/claim-support.js';
import type { EntFigures } from '../../analysis/ent.js';
import type { Finding } from '../../analysis/findings/finding.js';
import type { ReportPage, Table } from '../../analysis/report/page.js';
import { FIPS_FAILURE_RATE, type TestResult } from '../../analysis/basic-suite.js';
import { grouped } from '../../support/sizes.js';
import { table } from '../terminal/print.js';

/** What the terminal and the HTML report both show. */
export type View = Pick<ReportPage, 'subject' | 'verdict' | 'findings' | 'notes' | 'tables'> & {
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
      'Random bytes fail less than once in a million, at any size. A pass does not show that bytes are unpredictable.',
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

function adviceOn(assessment: Assessment): string {
  const { minEntropy, bitsPerSample } = assessment;
  if (hasGenerator(assessment))
    return 'Use none of these figures: the estimators cannot see the generator that is named above.';
  const how =
    bitsPerSample > 1
      ? ` It is the lowest in the first column, or ${bitsPerSample} times the lowest in the second if that is less.`
      : '';
  return `The figure to use is ${minEntropy.toFixed(3)} bits of min-entropy in each ${bitsPerSample}-bit sample.${how}`;
}

export function estimatorTable(assessment: Assessment): Table {
  const { samples, estimators, hOriginal, hBitstring } = assessment;
  const cell = (value: number | null): string => value?.toFixed(6) ?? '-';
  return {
    title: `SP 800-90B min-entropy estimators, ${grouped(samples)} samples`,
    note: adviceOn(assessment),
    rows: [
      ['Estimator', 'Bits a sample', 'Bits a bit'],
      ...estimators.map(({ name, literal, bitstring }) => [name, cell(literal), cell(bitstring)]),
      ['Lowest', cell(hOriginal), cell(hBitstring)],
    ],
  };
}

export function viewOfAssessment(
  name: string,
  assessment: Assessment,
  claim: ClaimSupport | undefined,
): View {
  const { minEntropy, bitsPerSample, samples } = assessment;
  const estimate = `Min-entropy: ${minEntropy.toFixed(6)} bits in each ${bitsPerSample}-bit sample.`;
  if (hasGenerator(assessment)) {
    const text = 'No estimate holds: these samples come from a generator, and may have no entropy.';
    return {
      subject: name,
      isVerdictFirst: true,
      verdict: { tone: 'bad', text },
      findings: sentencesOf(assessment.findings),
      notes: [
        `NIST's estimators cannot see that, and give ${minEntropy.toFixed(6)} bits a sample.`,
      ],
      tables: [estimatorTable(assessment)],
    };
  }
  const support =
    claim &&
    ` That ${claim.supported ? 'supports' : 'does not support'} the claim of H = ${claim.minEntropy}.`;
  const tone = claim ? (claim.supported ? 'good' : 'bad') : 'neutral';
  const notes = [
    claim &&
      `The claim needs an estimate of ${claim.needed.toFixed(2)}, and no value commoner than it allows.`,
    "This is an estimate, not a certification. The estimators are cautious: NIST's own true-random bytes score 7.23.",
    samples < ADVISED_SAMPLES &&
      'With under a million samples, the estimate is lower than it would be with more.',
  ];
  return {
    subject: name,
    verdict: { tone, text: estimate + (support ?? '') },
    findings: sentencesOf(assessment.findings),
    notes: notes.filter((note) => typeof note === 'string'),
    tables: [estimatorTable(assessment)],
  };
}

export function linesOfTable({ title, rows }: Table): string[] {
  return ['', title, ...table(rows).map((line) => `  ${line}`)];
}

export function linesOf(
  { subject, verdict, findings = [], notes, tables, isVerdictFirst }: View,
  figures = tables.flatMap(linesOfTable),
): string[] {
  const bullets = findings.map((finding) => `- ${finding}`);
  if (isVerdictFirst) return [subject, '', verdict.text, ...bullets, ...notes, ...figures];
  return [subject, ...figures, '', verdict.text, ...bullets, ...notes];
}
