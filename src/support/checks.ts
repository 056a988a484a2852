import { usageError } from './errors.js';

export function checkInteger(what: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw usageError(`${what} must be a whole number from ${least} to ${most}, not ${value}`);
}

export function checkChoice(what: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return;
  throw usageError(`there is no ${what} "${value}"`, `Choose ${choices.join(', ')}.`);
}
