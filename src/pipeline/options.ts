import { streamNamed } from '../discovery/locate.js';
import type { Choice } from '../discovery/roster.js';
import { checkClaim } from '../entropy/claim.js';
import { CONDITIONER_NAMES, type ConditionerName } from '../entropy/conditioners/names.js';
import { resolveHealthSettings, type HealthSettings } from '../entropy/health/settings.js';
import { SOURCE_NAMES, type SourceName } from '../entropy/sources.js';
import type { ServerCredentials } from '../sources/server/credentials.js';
import type { ReplySource } from '../sources/source.js';
import { checkChoice, checkInteger } from '../support/checks.js';
import { GetrndError } from '../support/errors.js';
import type { Notice } from '../support/notice.js';

/** How to reach a device. */
export interface LinkOptions extends ServerCredentials {
  /** Also ask ports whose USB strings name no generator. */
  probe?: boolean;
  /**
   * Whether `all` and the first free device may be other makers' USB generators. By default `all` takes
   * none, and the first free device is one only where none of TectroLabs' is plugged in.
   */
  anyMaker?: boolean;
  /** For a TL on a serial port, by default 3,000,000, or for a stream on one, by default 115,200. */
  baud?: number;
  /** Gives up the search. It has no hold on a device once that is open. */
  signal?: AbortSignal;
  /** Without it, all but retries and traces go to `process.emitWarning`. */
  onNotice?: (notice: Notice) => void;
}

/** How one device's bytes are made. */
export interface DrawOptions {
  /** Default `combined`. */
  source?: SourceName;
  /** Default `auto`. */
  condition?: ConditionerName | 'auto';
  /** Overrides the bits a byte that are claimed for the source. */
  minEntropy?: number;
  /** `false` turns them off, with a warning. */
  healthTests?: boolean | HealthSettings;
  /** The SwiftRNG power profile to set first. */
  profile?: number;
}

export interface PoolOptions extends LinkOptions, DrawOptions {
  /** With no device named, refuse to choose among several. Default: true if `profile` is set. */
  onlyDevice?: boolean;
  /** Wait for absent or unplugged devices instead of failing. */
  wait?: boolean;
  /** Default `interleave`. `xor` needs every member for every byte. */
  combine?: Combine;
}

export type Combine = 'interleave' | 'xor';

/** What a command decides for itself. */
export interface PoolRules {
  /** Picks among the devices that were chosen. */
  pick?: <T>(selectors: T[]) => T[];
  /** Sees each device that opens. It may throw, or change how that one is drawn on. */
  admit?: (source: ReplySource) => DrawOptions | void;
  /** Takes devices that come back, or with `all` that are new, even without `wait`. */
  keepsLooking?: boolean;
  /** Work to get done while the first device's line is drained. */
  meanwhile?: () => void;
}

/** A slower TL would miss its deadlines. */
const BAUD = { leastForTl: 38_400, least: 300, most: 12_000_000 };

/** Everything that can be refused before a device is touched. */
export function checkOptions(options: PoolOptions & Choice & { device?: string | number }): void {
  const { source, condition, minEntropy, healthTests, baud, combine, signal } = options;
  if (source !== undefined) checkChoice('source', source, SOURCE_NAMES);
  if (condition !== undefined)
    checkChoice('conditioner', condition, ['auto', ...CONDITIONER_NAMES]);
  if (minEntropy !== undefined) checkClaim(minEntropy);
  if (typeof healthTests === 'object') resolveHealthSettings(healthTests);
  const hasStream = [options.device, ...(options.devices ?? [])].some((name) =>
    streamNamed(String(name)),
  );
  if (baud !== undefined)
    checkInteger('the baud rate', baud, hasStream ? BAUD.least : BAUD.leastForTl, BAUD.most);
  if (!['interleave', 'xor'].includes(combine ?? 'interleave'))
    throw new GetrndError('usage', `devices combine by interleave or xor, not "${combine}"`);
  signal?.throwIfAborted();
}
