import { checkClaim } from '../entropy/claim.js';
import { CONDITIONER_NAMES, type ConditionerName } from '../entropy/conditioners/names.js';
import { resolveHealthSettings, type HealthSettings } from '../entropy/health/monitor.js';
import { SOURCE_NAMES, type SourceName } from '../entropy/sources.js';
import { GetrndError } from '../errors.js';
import type { Notice } from '../notice.js';

/** For a device that is a server's URL. Each names a file. */
export interface ServerCredentials {
  tokenFile?: string;
  ca?: string;
  tlsCert?: string;
  tlsKey?: string;
}

export interface ListOptions extends ServerCredentials {
  /** A number from the list, a serial number, a port, `usb:BUS-PORT`, a URL or `emulator[:MODEL]`. */
  device?: string | number;
  /** Also ask ports whose USB strings name no generator. */
  probe?: boolean;
  /** For a TL on a serial port. Default 3,000,000. */
  baud?: number;
  /** Gives up the search. It has no hold on a device once that is open. */
  signal?: AbortSignal;
  /** Without it, all but retries and traces go to `process.emitWarning`. */
  onNotice?: (notice: Notice) => void;
}

export interface OpenOptions extends ListOptions {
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
  /** With no `device`, refuse to choose among several. Default: true if `profile` is set. */
  onlyDevice?: boolean;
}

/** Not part of the public surface. */
export interface InternalOptions extends OpenOptions {
  /** The vendor's rules: no profile where there is none to set, and no unhashed old SwiftRNG. */
  asSwrng?: boolean;
  /** Refuses an emulator, unless it has been plugged in as a USB device. */
  forKernel?: boolean;
  /** Sees every reply that did not fail, start-up ones included, and may throw. */
  inspectReply?: (reply: Uint8Array) => void;
}

const BAUD_RANGE = [38_400, 12_000_000] as const;

/** Everything that can be refused before a device is touched. */
export function checkOptions(options: OpenOptions): void {
  const { source, condition, minEntropy, healthTests, baud } = options;
  if (source !== undefined) checkChoice('source', source, SOURCE_NAMES);
  if (condition !== undefined)
    checkChoice('conditioner', condition, ['auto', ...CONDITIONER_NAMES]);
  if (minEntropy !== undefined) checkClaim(minEntropy);
  if (typeof healthTests === 'object') resolveHealthSettings(healthTests);
  if (baud !== undefined) checkInteger('the baud rate', baud, ...BAUD_RANGE);
}

export function checkInteger(what: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new GetrndError(
    'usage',
    `${what} must be a whole number from ${least} to ${most}, not ${value}`,
  );
}

function checkChoice(what: string, value: string, choices: readonly string[]): void {
  if (choices.includes(value)) return;
  throw new GetrndError('usage', `there is no ${what} "${value}"`, `Choose ${choices.join(', ')}.`);
}
