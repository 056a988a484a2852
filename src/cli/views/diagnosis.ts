import { histogramOf } from '../../analysis/histogram.js';
import type { ReportPage } from '../../analysis/report/page.js';
import type { Diagnosis, DiagnosisCheck } from '../../diagnosis/result.js';
import { START_ANEW } from '../../entropy/health/failures.js';
import { GetrndError } from '../../support/errors.js';
import { EMULATED_NOTE } from './device.js';

const COLUMNS = 64;
const ROWS = 3;
const BLOCKS = ' ▁▂▃▄▅▆▇█';

const STATUS_LABELS = {
  pass: 'ok',
  warn: 'WARN',
  fail: 'FAIL',
  measured: '',
  skipped: 'skipped',
};

/** Draws 256 bins in 64 columns. Each column shows whichever of its four is furthest from the mean. */
function drawHistogram(counts: number[]): string[] {
  const mean = counts.reduce((a, b) => a + b) / counts.length;
  const width = counts.length / COLUMNS;
  const columns = Array.from({ length: COLUMNS }, (_, column) =>
    counts
      .slice(column * width, (column + 1) * width)
      .reduce((a, b) => (Math.abs(b - mean) > Math.abs(a - mean) ? b : a)),
  );
  const top = Math.max(...counts, 2 * mean, 1);
  const rows = Array.from({ length: ROWS }, (_, fromTop) => {
    const eighths = (count: number): number =>
      Math.ceil((8 * ROWS * count) / top) - 8 * (ROWS - 1 - fromTop);
    const bars = columns.map((count) => BLOCKS[Math.max(0, Math.min(8, eighths(count)))]);
    return `${(fromTop === 0 ? String(Math.round(top)) : '').padStart(7)} │${bars.join('')}`;
  });
  return [...rows, `${'0'.padStart(7)} └00${'ff'.padStart(COLUMNS - 2, '─')}`];
}

export function describeCheck({ name, status, detail }: DiagnosisCheck): string {
  return `${STATUS_LABELS[status].padEnd(7)}  ${name}: ${detail}`;
}

export function describeDiagnosis({ device, emulated, checks, verdict }: Diagnosis): string[] {
  return [
    `${`${device.model} ${device.version}`.trim()}, serial ${device.serial || 'none'}, on ${device.port}${emulated ? ' (emulated)' : ''}`,
    '',
    ...checks.flatMap((check) => [
      describeCheck(check),
      ...(check.histogram ? drawHistogram(check.histogram) : []),
    ]),
    '',
    `Verdict: ${verdict}`,
  ];
}

export function throwIfDiagnosisFailed({ device, checks }: Diagnosis): void {
  const failed = checks
    .filter(({ status }) => status === 'fail')
    .map(({ name }) => name.split(':')[0]);
  if (failed.length === 0) return;
  const message = `${device.port} failed its diagnosis: ${[...new Set(failed)].join(', ')}`;
  const hint = checks.findLast((check) => check.hint !== undefined)?.hint;
  throw new GetrndError('health-test', message, hint ?? START_ANEW);
}

export function reportOfDiagnosis(
  { device, emulated, verdict, checks }: Diagnosis,
  sample: Uint8Array,
): ReportPage {
  const tones = { pass: 'good', warn: 'neutral', fail: 'bad' } as const;
  const rows = checks.map(({ name, status, detail }) => [name, STATUS_LABELS[status], detail]);
  const histograms = checks.flatMap(({ name, histogram }) =>
    histogram ? { title: name, counts: histogram, isEven: true } : [],
  );
  if (sample.length > 0) {
    const counts = [...histogramOf(sample)];
    histograms.push({ title: 'combined source: sampled histogram', counts, isEven: false });
  }
  return {
    subject: `${device.model} ${device.serial} on ${device.port}`,
    verdict: { tone: tones[verdict], text: `Verdict: ${verdict}` },
    notes: emulated ? [EMULATED_NOTE] : [],
    tables: [{ title: 'Diagnosis', rows: [['Check', 'Result', 'Detail'], ...rows] }],
    histograms,
    sample,
    bitsPerSample: 8,
    showsValues: true,
  };
}
