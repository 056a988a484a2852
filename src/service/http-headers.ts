import type { Opening } from '../pipeline/opening.js';
import { isLeftBiased } from '../pipeline/settings.js';
import { HEADERS } from '../sources/server/headers.js';
import { claimOnOutput } from './supply.js';

/** What a reply says of bytes that may come from any of these openings. */
export function headersOf(openings: Opening[]): Record<string, string> {
  const emulations = openings.map(({ source }) => source.emulation);
  const conditioners = openings.map(({ settings }) => settings.conditioner);
  const isBiased = openings.some(({ source, settings }) => isLeftBiased(source, settings));
  return {
    [HEADERS.minEntropy]: String(claimOnOutput(openings)),
    [HEADERS.conditioner]: [...new Set(conditioners)].join(', '),
    [HEADERS.biased]: String(isBiased),
    [HEADERS.emulated]:
      (['true', 'usb'] as const).find((kind) => emulations.includes(kind)) ?? 'false',
  };
}

/** What it returns tells whether the headers of `described` hold for another opening too. */
export function changesNoHeaderOf(described: Opening[]): (opening: Opening) => boolean {
  const textOf = (openings: Opening[]): string => JSON.stringify(headersOf(openings));
  const verdicts = new WeakMap(described.map((opening) => [opening, true]));
  return (opening) => {
    if (!verdicts.has(opening))
      verdicts.set(opening, textOf([...described, opening]) === textOf(described));
    return verdicts.get(opening)!;
  };
}
