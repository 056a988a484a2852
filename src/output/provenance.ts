import { isHash } from '../entropy/conditioners/names.js';
import { isUnfiltered } from '../entropy/sources.js';
import type { CheckedSource } from '../pipeline/checked-source.js';
import { isLeftBiased } from '../pipeline/settings.js';

/** What made a file's bytes. */
export interface Provenance {
  emulated: boolean;
  untested: boolean;
  /** From an unfiltered source, or from a biased one with no conditioner. */
  raw: boolean;
  sources: string[];
  conditioners: string[];
  /** The lowest claim. */
  minEntropy: number;
}

/** Bytes of these kinds share a file only with their own kind. */
export const KINDS = ['emulated', 'untested', 'raw'] as const;

export function provenanceOf(devices: CheckedSource[]): Provenance {
  return devices
    .map(({ source, settings }): Provenance => ({
      emulated: source.info.emulated,
      untested: !settings.healthTests,
      raw: isUnfiltered(settings.source) || isLeftBiased(source, settings),
      sources: [settings.source],
      conditioners: [settings.conditioner],
      minEntropy: settings.minEntropy,
    }))
    .reduce(merge);
}

export function merge(a: Provenance, b: Provenance): Provenance {
  return {
    emulated: a.emulated || b.emulated,
    untested: a.untested || b.untested,
    raw: a.raw || b.raw,
    sources: [...new Set([...a.sources, ...b.sources])],
    conditioners: [...new Set([...a.conditioners, ...b.conditioners])],
    minEntropy: Math.min(a.minEntropy, b.minEntropy),
  };
}

/** The claim that such bytes must bear out as they lie in a file. A hash leaves them looking even. */
export function claimOnOutput({ conditioners, minEntropy }: Provenance): number {
  return conditioners.every(isHash) ? 7 : minEntropy;
}
