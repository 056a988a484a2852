import type { Combine } from '../core/index.js';
import type { StreamFormat } from '../devices/streams/format.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import type { HealthSettings } from '../entropy/health/settings.js';
import type { SourceName } from '../entropy/sources.js';
import type { Notice } from '../support/notice.js';
import type { ServerCredentials } from '../sources/server/credentials.js';

/** All that a user can choose. The library's functions each take a part of it. */
export interface Options extends ServerCredentials, StreamFormat {
  /** A number from the list, a serial number, a port, `usb:BUS-PORT`, `KIND:PORT`, `stream:PATH`, a URL or `emulator[:MODEL]`. */
  device?: string | number;
  /** Each is named as `device` is. With neither this nor `all`, the first free device is used. */
  devices?: (string | number)[];
  /** Use every TectroLabs generator. With `wait` and `interleave`, also those that are plugged in later. */
  all?: boolean;
  /** Default `interleave`. `xor` needs every member for every byte. */
  combine?: Combine;
  /** Also ask ports whose USB strings name no generator. */
  probe?: boolean;
  /**
   * Whether `all` and the first free device may be other makers' USB generators. By default `all` takes
   * none, and the first free device is one only where none of TectroLabs' is plugged in.
   */
  anyMaker?: boolean;
  /** For a TL on a serial port, by default 3,000,000, or for a stream on one, by default 115,200. */
  baud?: number;
  /** With no device named, refuse to choose among several. Default: true if `profile` is set. */
  onlyDevice?: boolean;
  /** Wait for absent or unplugged devices instead of failing. */
  wait?: boolean;
  /** Default `combined`. */
  source?: SourceName;
  /** Default `full-entropy`; or `auto`, the device's own bytes, for untested or raw noise. */
  condition?: ConditionerName | 'auto';
  /** Overrides the bits a byte that are claimed for the source. */
  minEntropy?: number;
  /** `false` turns them off, with a warning. */
  healthTests?: boolean | HealthSettings;
  /** Whether the system's generator is mixed in, for no credit. By default it is, into `full-entropy`. */
  mixSystem?: boolean;
  /** The SwiftRNG power profile to set first. */
  profile?: number;
  /** Gives up the search. It has no effect once a device is open. */
  signal?: AbortSignal;
  /** Without it, all notices but retries and traces go to `process.emitWarning`. */
  onNotice?: (notice: Notice) => void;
}
