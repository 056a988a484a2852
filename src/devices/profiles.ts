import { GetrndError } from '../support/errors.js';

/** From the spec. The current is the most that the device draws. */
export const TL_PROFILES: Record<number, { kilobitsPerSecond: number; milliamps: number }> = {
  1: { kilobitsPerSecond: 616, milliamps: 75 },
  2: { kilobitsPerSecond: 1080, milliamps: 80 },
  3: { kilobitsPerSecond: 1460, milliamps: 85 },
  4: { kilobitsPerSecond: 1700, milliamps: 90 },
  5: { kilobitsPerSecond: 2000, milliamps: 98 },
};

/** Throws before anything is sent, since a wrong byte here would be another command. */
export function checkProfile(model: string, profiles: readonly number[], profile: number): void {
  if (profiles.length === 0) {
    throw new GetrndError('unsupported', `the ${model} has no power profiles`);
  }
  if (!profiles.includes(profile)) {
    const range = `${profiles[0]} to ${profiles.at(-1)}`;
    throw new GetrndError('usage', `the ${model} takes power profiles ${range}, not ${profile}`);
  }
}
