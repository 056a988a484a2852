import { GetrndError, usageError } from '../support/errors.js';

/** The current is the most that the device draws. */
export interface Rating {
  kilobitsPerSecond: number;
  milliamps: number;
}

/** A device's power profiles. */
export interface Profiles {
  /** Slowest first. Empty where there are none. */
  numbers: number[];
  /** Whether a new one applies only once the device has been plugged in again. */
  needsPowerCycle?: boolean;
  /** Where the maker publishes them. */
  ratings?: Record<number, Rating>;
}

/** Throws before anything is sent, since a wrong byte here would be another command. */
export function checkProfile(model: string, { numbers }: Profiles, profile: number): void {
  if (numbers.length === 0) {
    throw new GetrndError('unsupported', `the ${model} has no power profiles`);
  }
  if (!numbers.includes(profile)) {
    const range = `${numbers[0]} to ${numbers.at(-1)}`;
    throw usageError(`the ${model} takes power profiles ${range}, not ${profile}`);
  }
}
