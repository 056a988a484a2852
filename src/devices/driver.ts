import type { Claim, SourceName } from '../entropy/sources.js';
import type { Command } from './command.js';
import type { Exchange } from './exchange.js';

export type FamilyName = 'tl' | 'swiftrng';

export interface Identity {
  model: string;
  version: string;
  serial: string;
}

export interface SourceSpec extends Claim {
  /** Each fetches one block. The first is the usual one; any others ask for less. */
  commands: Command[];
}

export interface Driver {
  readonly sources: Partial<Record<SourceName, SourceSpec>>;
  /** The power profiles that can be set; empty where there are none. */
  readonly profiles: readonly number[];
  setProfile(profile: number): Promise<void>;
}

export interface Family {
  name: FamilyName;
  /** Lengths of the replies to `m`, `v` and `s`. That of `m` tells the families apart. */
  lengths: Record<keyof Identity, number>;
  createDriver(exchange: Exchange, identity: Identity): Driver;
}
