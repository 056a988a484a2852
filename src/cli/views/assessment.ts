import { CLAIMED_SHARE } from '../../analysis/advice.js';
import { hasGenerator, type Assessment } from '../../analysis/assess-entropy.js';
import type { ClaimSupport } from '../../analysis/claim-support.js';
import { ADVISED_SAMPLES } from '../../analysis/estimators/samples.js';
import type { Table } from '../../analysis/report/page.js';
import { LOWEST_CLAIM } from '../../entropy/claim.js';
import { grouped } from '../../support/sizes.js';
import { sentencesOf, type View } from './analysis.js';

export const ASSESSMENT_HEADINGS = ['Samples', 'Min-entropy', 'Claim to use', 'First finding'];

export function rowOfAssessment(assessment: Assessment): string[] {
  const { samples, minEntropy, bitsPerSample, advice, findings } = assessment;
  return [
    grouped(samples),
    hasGenerator(assessment) ? 'none holds' : `${minEntropy.toFixed(6)} of ${bitsPerSample}`,
    String(advice?.claim ?? 'none'),
    sentencesOf(findings)[0] ?? '',
  ];
}

function noteOnTable(assessment: Assessment): string {
  const { minEntropy, bitsPerSample } = assessment;
  if (hasGenerator(assessment))
    return 'Use none of these figures: the estimators cannot see the generator that is named above.';
  const how =
    bitsPerSample > 1
      ? ` It is the lowest in the first column, or ${bitsPerSample} times the lowest in the second if that is less.`
      : '';
  return `The estimate is ${minEntropy.toFixed(3)} bits of min-entropy in each ${bitsPerSample}-bit sample.${how}`;
}

export function estimatorTable(assessment: Assessment): Table {
  const { samples, estimators, hOriginal, hBitstring } = assessment;
  const cell = (value: number | null): string => value?.toFixed(6) ?? '-';
  return {
    title: `SP 800-90B min-entropy estimators, ${grouped(samples)} samples`,
    note: noteOnTable(assessment),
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
  const support = claim ? ` ${sentenceOnClaim(minEntropy, claim)}` : '';
  const tone = claim ? (claim.supported ? 'good' : 'bad') : 'neutral';
  const notes = [
    "This is an estimate, not a certification. The estimators are cautious: NIST's own million true-random bytes score 7.23 of 8, which is 10% low.",
    samples < ADVISED_SAMPLES &&
      'With under a million samples, the estimate is lower than it would be with more.',
    claim &&
      `So at this size, the claim needs an estimate of only ${claim.needed.toFixed(2)}, and no value commoner than it allows.`,
  ];
  return {
    subject: name,
    verdict: { tone, text: estimate + support },
    findings: sentencesOf(assessment.findings),
    notes: notes.filter((note) => typeof note === 'string'),
    nextSteps: nextStepsAfter(assessment),
    tables: [estimatorTable(assessment)],
  };
}

function sentenceOnClaim(estimate: number, { minEntropy, supported }: ClaimSupport): string {
  const claim = `the claim of H = ${minEntropy}`;
  if (!supported) return `That does not support ${claim}.`;
  if (estimate >= minEntropy) return `That supports ${claim}.`;
  const gap = Math.ceil(100 * (1 - estimate / minEntropy));
  return `That is ${gap}% under ${claim}. The estimators' caution can explain such a gap, so the claim is not refuted.`;
}

function nextStepsAfter({ advice }: Assessment): string[] {
  if (advice === null)
    return [
      `Improve the noise: with a margin, it holds under ${LOWEST_CLAIM} bits a sample, the least that getrnd can use.`,
    ];
  const { claim, bytesFor256Bits, repetitionCutoff, proportionCutoff, window, alpha } = advice;
  return [
    `If these samples are raw noise, with no hash or whitening, claim ${claim} bits in each: --min-entropy ${claim}. That leaves a margin of at least ${100 * (1 - CLAIMED_SHARE)}% for heat, supply and age.`,
    `For a 256-bit key, hash ${grouped(bytesFor256Bits)} bytes, with one sample in each.`,
    `In your own firmware, stop at ${repetitionCutoff} equal samples in a row, or when the first of ${grouped(window)} samples occurs ${grouped(proportionCutoff)} times among them. These are SP 800-90B's health tests, each with α = 2^${Math.log2(alpha)}.`,
    'Check the claim across power-ups with assess --restart.',
  ];
}
