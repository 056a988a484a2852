import { conditioningWarnings } from '../entropy/conditioners/names.js';
import { GetrndError } from '../errors.js';
import type { DeviceSettings } from './device.js';
import type { InternalOptions } from './options.js';
import type { Origin } from './origin.js';

/** Fills in this device's defaults, or says what it cannot do. */
export function resolveSettings(origin: Origin, options: InternalOptions): DeviceSettings {
  const { source = 'combined', condition = 'auto', minEntropy, healthTests } = options;
  const { model, version, sources } = origin.info;
  const claim = origin.claimOf(source);
  if (claim === undefined) {
    const message = `the ${model} ${version} has no source "${source}"`;
    throw new GetrndError('unsupported', message, `It has ${sources.join(', ')}.`);
  }
  if (options.asSwrng && condition === 'none' && claim.visiblyBiased) {
    const message = `post-processing cannot be disabled on the ${model} ${version}: that needs version 1.2`;
    throw new GetrndError('unsupported', message);
  }
  const automatic = claim.hashByDefault ? 'sha256' : 'none';
  return {
    source,
    conditioner: condition === 'auto' ? automatic : condition,
    minEntropy: minEntropy ?? claim.minEntropy,
    healthTests: healthTests !== false,
  };
}

export function isLeftBiased(origin: Origin, { conditioner, source }: DeviceSettings): boolean {
  return conditioner === 'none' && !!origin.claimOf(source)!.hashByDefault;
}

/** What a user should know before making keys with these settings. */
export function warningsAbout(origin: Origin, settings: DeviceSettings): string[] {
  return [
    ...(settings.healthTests
      ? []
      : ['the health tests are off: a broken device will not be noticed']),
    ...conditioningWarnings([settings.conditioner], isLeftBiased(origin, settings)),
  ];
}
