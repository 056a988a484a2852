import type { SourceName } from '../entropy/sources.js';
import type { Command } from './command.js';
import type { Exchange } from './exchange.js';

export type FamilyName = 'tl' | 'swiftrng';

export interface Identity {
  model: string;
  version: string;
  serial: string;
}

export interface SourceSpec {
  /** Fetches one block. */
  command: Command;
  /** The min-entropy that we claim, in bits a byte. */
  minEntropy: number;
  /** Whether `auto` conditions it. */
  hashByDefault?: boolean;
}

export interface Driver {
  readonly sources: Partial<Record<SourceName, SourceSpec>>;
  /** The power profiles that can be set; empty where there are none. */
  readonly profiles: readonly number[];
  /** False where a stored profile waits for a power cycle. */
  readonly profileAppliesAtOnce: boolean;
  setProfile(profile: number): Promise<void>;
}

export interface Family {
  name: FamilyName;
  /** Lengths of the replies to `m`, `v` and `s`. That of `m` tells the families apart. */
  lengths: Record<keyof Identity, number>;
  createDriver(exchange: Exchange, identity: Identity): Driver;
}
