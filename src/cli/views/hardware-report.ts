import type { BaudTrial } from '../../diagnosis/baud-search.js';
import type { HardwareReport, Outcome, UnitReport } from '../../diagnosis/hardware-report.js';
import { describeMargin } from '../../entropy/health/margin.js';
import { formatSize, grouped } from '../../support/sizes.js';
import { table } from '../terminal/print.js';
import { describeFindings, describeInfo, describeUsb } from './device.js';
import { describeCheck } from './diagnosis.js';

/** Puts lines in a code fence that is too long for a device's text to close. */
function section(title: string, lines: string[]): string[] {
  const longest = Math.max(2, ...(lines.join().match(/`+/g) ?? []).map(({ length }) => length));
  const fence = '`'.repeat(longest + 1);
  return ['', title, '', `${fence}text`, ...(lines.length > 0 ? lines : ['none']), fence];
}

function linesOf<T>(outcome: Outcome<T>, describe: (result: T) => string[]): string[] {
  return 'error' in outcome ? [`failed: ${outcome.error}`] : describe(outcome.result);
}

export function markdownOf(
  version: string,
  { system, candidates, doctor, units }: HardwareReport,
): string[] {
  return [
    '# getrnd hardware report',
    ...section(
      '## Versions',
      table([
        ['getrnd', version],
        ['Node', system.node],
        ['System', system.os],
      ]),
    ),
    ...section(
      '## USB candidates',
      linesOf(candidates, (found) =>
        found.map(
          (one) => `${one.port}: ${describeUsb(one)}${one.identified ? '' : '; unidentified'}`,
        ),
      ),
    ),
    ...section('## Doctor', linesOf(doctor, describeFindings)),
    ...units.flatMap(unitSections),
  ];
}

function describeBaudTrial({ baud, model, problem }: BaudTrial): string {
  const outcome =
    problem ?? `the ${model} answered. Add "--baud ${baud}" to each command, this one too`;
  return `${grouped(baud)} baud: ${outcome}`;
}

function unitSections(
  { name, trace, info, baudRates, download, diagnosis, entropy }: UnitReport,
  index: number,
): string[] {
  const lines = [
    ...section(`## Device ${index + 1}`, [name, ...linesOf(info, describeInfo)]),
    ...section('### Identification trace, and later notices', trace),
    ...(baudRates ? section('### Other baud rates', baudRates.map(describeBaudTrial)) : []),
  ];
  if (download === undefined || diagnosis === undefined) return lines;
  const { bytes, retries, alarms, margin } = download.status;
  const estimates = entropy.map(({ source, claim, measured }) => [
    source,
    `claim ${claim}`,
    ...linesOf(measured, ({ minEntropy, samples }) => [
      `${minEntropy.toFixed(2)} from ${grouped(samples)} samples`,
    ]),
  ]);
  return [
    ...lines,
    ...section('### Download', [
      ...linesOf(download, ({ bytesPerSecond }) => [`rate ${formatSize(bytesPerSecond)}/s`]),
      `${grouped(bytes)} bytes, ${retries} retries, ${alarms} alarms`,
      ...(margin ? [describeMargin(margin)] : []),
    ]),
    ...section(
      '### Diagnosis',
      linesOf(diagnosis, ({ checks, verdict }) => [
        ...checks.map(describeCheck),
        `Verdict: ${verdict}`,
      ]),
    ),
    ...section('### Min-entropy, in bits a byte', table(estimates)),
    '',
    'These SP 800-90B estimates are cautious, the more so for short samples: even bytes score about 7.',
  ];
}
