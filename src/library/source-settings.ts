import type { Connection } from '../devices/connection.js';
import { GetrndError } from '../errors.js';
import type { DeviceSettings } from './device.js';
import type { OpenOptions } from './options.js';

/** Fills in this device's defaults, or says what it cannot do. */
export function resolveSettings(
  { driver, identity }: Connection,
  { source = 'combined', condition = 'auto', minEntropy, healthTests }: OpenOptions,
): DeviceSettings {
  const spec = driver.sources[source];
  if (spec === undefined) {
    const message = `the ${identity.model} ${identity.version} has no source "${source}"`;
    throw new GetrndError(
      'unsupported',
      message,
      `It has ${Object.keys(driver.sources).join(', ')}.`,
    );
  }
  const automatic = spec.hashByDefault ? 'sha256' : 'none';
  return {
    source,
    conditioner: condition === 'auto' ? automatic : condition,
    minEntropy: minEntropy ?? spec.minEntropy,
    healthTests: healthTests !== false,
  };
}

/** What a user should know before making keys with these settings. */
export function warningsAbout({ driver }: Connection, settings: DeviceSettings): string[] {
  const spec = driver.sources[settings.source]!;
  const warnings: string[] = [];
  if (!settings.healthTests) {
    warnings.push('the health tests are off: a broken device will not be noticed');
  }
  if (settings.conditioner === 'xorshift64') {
    warnings.push('xorshift64 is reversible: do not make keys from its output');
  }
  if (settings.conditioner === 'none' && spec.hashByDefault) {
    warnings.push('this source is biased until it is hashed: do not make keys from these bytes');
  }
  return warnings;
}
