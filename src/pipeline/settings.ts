import { conditioningWarnings, type ConditionerName } from '../entropy/conditioners/names.js';
import type { SourceName } from '../entropy/sources.js';
import type { ReplySource } from '../sources/source.js';
import { GetrndError } from '../support/errors.js';
import type { DrawOptions } from './options.js';

/** How the bytes are made, with every default filled in. */
export interface DeviceSettings {
  source: SourceName;
  conditioner: ConditionerName;
  minEntropy: number;
  healthTests: boolean;
}

/** Fills in this device's defaults, or says what it cannot do. */
export function resolveSettings(device: ReplySource, options: DrawOptions): DeviceSettings {
  const { source = 'combined', condition = 'auto', minEntropy, healthTests } = options;
  const { model, version, sources } = device.info;
  const claim = device.claimOf(source);
  if (claim === undefined) {
    const message = `the ${`${model} ${version}`.trim()} has no source "${source}"`;
    throw new GetrndError('unsupported', message, `It has ${sources.join(', ')}.`);
  }
  const automatic = claim.conditioner ?? (claim.hashByDefault ? 'sha256' : 'none');
  return {
    source,
    conditioner: condition === 'auto' ? automatic : condition,
    minEntropy: minEntropy ?? claim.minEntropy,
    healthTests: healthTests !== false,
  };
}

export function isLeftBiased(device: ReplySource, settings: DeviceSettings): boolean {
  const { hashByDefault, isBiased = hashByDefault } = device.claimOf(settings.source)!;
  return settings.conditioner === 'none' && !!isBiased;
}

/** What a user should know before making keys with these settings. */
export function warningsAbout(device: ReplySource, settings: DeviceSettings): string[] {
  const { minEntropy, statedEntropy = minEntropy } = device.claimOf(settings.source)!;
  const untested = 'the health tests are off: a broken device will not be noticed';
  const overclaimed = `a min-entropy of ${settings.minEntropy} is above the claim of ${statedEntropy} for ${device.info.port}: unless you have measured that, keys may be weaker than their length`;
  return [
    ...(settings.healthTests ? [] : [untested]),
    ...(settings.minEntropy > statedEntropy ? [overclaimed] : []),
    // A server's source warns of its own bias, which can change from one answer to the next.
    ...conditioningWarnings(
      [settings.conditioner],
      !device.isRemote && isLeftBiased(device, settings),
    ),
  ];
}
