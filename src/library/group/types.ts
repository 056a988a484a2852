import type { Margin } from '../../entropy/health/margin.js';
import type { ByteSource, DeviceInfo, DeviceSettings, DeviceStats } from '../device.js';
import type { InternalOptions, OpenOptions } from '../options.js';

export interface GroupOptions extends Omit<OpenOptions, 'device'> {
  /** Named as for `openDevice`. With neither this nor `all`, the first free device. */
  devices?: (string | number)[];
  /** Every generator that is plugged in when the first one is found. */
  all?: boolean;
  /** Default `interleave`. `xor` needs every member for every byte. */
  combine?: 'interleave' | 'xor';
  /** Wait for absent or unplugged devices instead of failing. */
  wait?: boolean;
}

/** Not part of the public surface. */
export interface InternalGroupOptions extends GroupOptions, Omit<InternalOptions, 'device'> {
  /** As `all`, but no more than this many. */
  upTo?: number;
  /** Once open, reads wait while no member is sound, and never fail for that. */
  stayUp?: boolean;
}

export interface MemberStatus extends DeviceStats {
  /** As the user named it, or its port. */
  name: string;
  /** An `absent` member is looked for every second. A `failed` one never comes back. */
  state: 'starting' | 'ready' | 'absent' | 'failed';
  problem: string | null;
  /** Null until it has been opened once. */
  info: DeviceInfo | null;
  settings: DeviceSettings | null;
  /** Null until a reply has been tested. */
  margin: Margin | null;
  /** What it has given to the group. */
  bytes: number;
}

/** Several generators as one source. */
export interface DeviceGroup extends ByteSource {
  readonly members: MemberStatus[];
}
