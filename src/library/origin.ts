import type { Connection } from '../devices/connection.js';
import type { AlarmLog } from '../entropy/health/alarms.js';
import type { Claim, SourceName } from '../entropy/sources.js';
import type { DeviceInfo } from './device.js';

/** `usb` is an emulator that the system sees as a USB device, which takes a test rig. */
export type Emulation = 'false' | 'true' | 'usb';

/** Where whole but untested replies come from. */
export interface Origin {
  readonly info: DeviceInfo;
  readonly emulation: Emulation;
  readonly retries: number;
  readonly alarms: AlarmLog;
  /** Resolves when the origin is known to be gone or closed, even while nobody reads. */
  readonly ended: Promise<Error>;
  /** Undefined for a source that it does not have. */
  claimOf(source: SourceName): Claim | undefined;
  nextReply(source: SourceName): Promise<Uint8Array>;
  /** Runs `job` with the device to itself, between two replies. */
  control<T>(job: (connection: Connection) => T | Promise<T>): Promise<T>;
  close(): Promise<void>;
}
