import type { DeviceSettings, Source } from '../core/index.js';
import { conditioningWarnings, isHash } from '../entropy/conditioners/names.js';
import { GetrndError } from '../support/errors.js';
import type { Settings } from './settings.js';

/** Fills in this device's defaults, or throws if it cannot do what was asked. */
export function deviceSettingsFor(device: Source, settings: Settings): DeviceSettings {
  const { source, condition, minEntropy, healthTests, mixSystem } = settings;
  const { model, version, sources } = device.info;
  const claim = device.claimOf(source);
  if (claim === undefined) {
    const message = `the ${`${model} ${version}`.trim()} has no source "${source}"`;
    throw new GetrndError('unsupported', message, `It has ${sources.join(', ')}.`);
  }
  const conditioner = condition === 'auto' ? (claim.conditioner ?? 'none') : condition;
  if (settings.refusesUnhashedBias && claim.visiblyBiased && !isHash(conditioner)) {
    const message = `the ${model} ${version} is too biased to be used without a hash: that needs version 1.2`;
    throw new GetrndError('unsupported', message);
  }
  return {
    source,
    conditioner,
    minEntropy: minEntropy ?? claim.minEntropy,
    healthTests: healthTests !== false,
    mixSystem: mixSystem ?? conditioner === 'full-entropy',
  };
}

/** Says whether a source that needs hashing goes out with no conditioner. */
export function isLeftBiased(device: Source, settings: DeviceSettings): boolean {
  return settings.conditioner === 'none' && !!device.claimOf(settings.source)!.isBiased;
}

/** Returns what a user should know before making keys with these settings. */
export function warningsAbout(device: Source, settings: DeviceSettings): string[] {
  const { minEntropy, statedEntropy = minEntropy } = device.claimOf(settings.source)!;
  const untested = 'the health tests are off: a broken device will not be noticed';
  const overclaimed = `a min-entropy of ${settings.minEntropy} is above the claim of ${statedEntropy} for ${device.info.port}: unless you have measured that, keys may be weaker than their length`;
  // `ServerSource` gives this warning itself, because a server's bias can change between answers.
  const isBiased = !device.isRemote && isLeftBiased(device, settings);
  return [
    ...(settings.healthTests ? [] : [untested]),
    ...(settings.minEntropy > statedEntropy ? [overclaimed] : []),
    ...conditioningWarnings([settings.conditioner], isBiased),
  ];
}
