import type { Finding } from '../../analysis/findings/finding.js';
import type { StopReason } from '../../analysis/stoppable-input.js';
import type { ReplySource } from '../../sources/reply-source.js';
import type { DeviceSettings } from '../../core/index.js';
import { isHash } from '../../entropy/conditioners/names.js';
import type { GetrndError } from '../../support/errors.js';
import { sentencesOf, type View } from './analysis.js';

/** The fields that the JSON of both suites has. */
export interface SuiteVerdict {
  bytes: number;
  verdict: 'pass' | 'fail';
  failed: string[];
  findings: Finding[];
  stoppedBy?: StopReason | undefined;
  /** What a pass cannot show, because the bytes were hashed before getrnd saw them. */
  cannotShow?: string | undefined;
}

interface DeviceFacts {
  source: ReplySource;
  settings: DeviceSettings;
  /** The findings in the noise before the conditioner. */
  failing: Finding[];
  harmless: Finding[];
  failure: GetrndError | undefined;
}

/** Adds what the health tests and the search of the noise found to a verdict on a device's output. */
export function withDeviceVerdict(
  { json, view }: { json: SuiteVerdict; view: View },
  facts: DeviceFacts,
): { json: SuiteVerdict; view: View } {
  const { failing, harmless, failure, settings } = facts;
  const ofHealth: Finding[] = failure
    ? [{ kind: 'predictable', message: `${failure.message}.` }]
    : [];
  // The suite's `predictable` finding runs the health tests too, but without the device's claim.
  const ofOutput = json.findings.filter(({ kind }) => !failure || kind !== 'predictable');
  const findings = [...failing, ...ofOutput, ...ofHealth, ...harmless];
  const failed = [
    ...new Set([...json.failed, ...[...failing, ...ofHealth].map(({ kind }) => kind)]),
  ];
  const verdict = failed.length > 0 ? 'fail' : 'pass';
  const cannotShow = blindSpotOf(facts);

  const inNoise = (sentence: string): string =>
    `In the noise, before ${settings.conditioner}: ${sentence}`;
  const cause = failure
    ? 'Fail: the device failed a health test, which ended the reading.'
    : failing.length > 0 &&
      `Fail: ${settings.conditioner} hides that the device's noise is not random.`;
  const notes = [
    settings.conditioner !== 'none' &&
      `The figures are of the bytes after ${settings.conditioner}. The noise before it was searched too, and only a generator or a repeat there fails, since healthy noise is often uneven.`,
    cannotShow,
  ];
  return {
    json: { ...json, verdict, failed, findings, cannotShow },
    view: {
      ...view,
      verdict: cause ? { tone: 'bad', text: cause } : view.verdict,
      findings: [
        ...sentencesOf(failing).map(inNoise),
        ...sentencesOf([...ofOutput, ...ofHealth]),
        ...sentencesOf(harmless).map(inNoise),
      ],
      notes: [...notes.filter((note) => typeof note === 'string'), ...view.notes],
    },
  };
}

function blindSpotOf({ source, settings }: DeviceFacts): string | undefined {
  const { conditioners = [], isMixed = false } = source.treatment ?? {};
  const deeds = [
    ...(conditioners.some(isHash) ? ['hashed these bytes'] : []),
    ...(isMixed ? ["mixed its system's generator in"] : []),
  ];
  if (deeds.length > 0)
    return `The server ${deeds.join(' and ')}, so a pass cannot show that its device works. For that, stop the server and test the device itself.`;
  if (settings.source.startsWith('device-') || settings.source === 'whitened')
    return 'The device whitens these bytes itself, so a pass cannot show that its noise is good. For that, leave out --source.';
  const { note, sources } = source.info;
  return note && !sources.includes('whitened') ? `Note: ${note}.` : undefined;
}
