import { GetrndError } from '../errors.js';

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
