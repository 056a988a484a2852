import { isHash } from '../entropy/conditioners/names.js';
import { isUnfiltered } from '../entropy/sources.js';
import type { Connection } from '../core/index.js';
import { isLeftBiased } from '../connect/device-settings.js';
import type { Stretch } from './doubt.js';

/** What made a file's bytes. */
export interface Provenance {
  emulated: boolean;
  untested: boolean;
  /** From an unfiltered source, or from a biased one with no conditioner. */
  raw: boolean;
  /** Set for unhashed samples in which a bit may be almost constant, as on a home-made board. */
  narrow?: true;
  /** Set for the samples of `download --capture`, which no download may continue. */
  captured?: true;
  sources: string[];
  conditioners: string[];
  /** The lowest claim. */
  minEntropy: number;
  /** The bytes that a device gave just before it failed a predictor test. They may be weak. */
  doubtful?: Stretch[];
}

/** A resumed file and its new bytes must agree in each of these. */
export const KINDS = ['emulated', 'untested', 'raw'] as const;

export function provenanceOf(connections: Connection[]): Provenance {
  return connections
    .map(({ source, settings }): Provenance => ({
      emulated: source.info.emulated,
      untested: !settings.healthTests,
      raw: isUnfiltered(settings.source) || isLeftBiased(source, settings),
      narrow: (source.mayBeNarrow && !isHash(settings.conditioner)) || undefined,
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
    narrow: a.narrow ?? b.narrow,
    captured: a.captured ?? b.captured,
    sources: [...new Set([...a.sources, ...b.sources])],
    conditioners: [...new Set([...a.conditioners, ...b.conditioners])],
    minEntropy: Math.min(a.minEntropy, b.minEntropy),
    doubtful: a.doubtful ?? b.doubtful,
  };
}

/** Returns the claim at which a file's bytes are tested. Hashed bytes look even, whatever their source. */
export function claimOnFile({ conditioners, minEntropy }: Provenance): number {
  return conditioners.every(isHash) ? 7 : minEntropy;
}
