import { isUnfiltered } from '../entropy/sources.js';
import { usageError } from '../support/errors.js';
import type { Connection } from './connection.js';
import type { PoolSettings } from './policy.js';
import type { Readers } from './readers.js';

/** What keys and draws need of their pool. */
export interface NoiseSupply {
  readonly settings: PoolSettings;
  readonly readers: Readers;
  readonly connections: Connection[];
  readonly suppliers: Connection[];
  readonly stopped: AbortSignal;
  whenTested(signal?: AbortSignal): Promise<void>;
}

/** A key or a draw looks perfect whatever it was made from, so neither takes untested or raw noise. */
export function requireTestedNoise(connections: Connection[], what: string): void {
  const isTested = ({ settings }: Connection): boolean =>
    settings.healthTests && !isUnfiltered(settings.source);
  if (!connections.every(isTested))
    throw usageError(`${what} needs the health tests on, and a filtered source`);
}
