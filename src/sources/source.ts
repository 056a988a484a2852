import type { Connection } from '../devices/connection.js';
import type { FamilyName } from '../devices/driver.js';
import type { AlarmLog } from '../entropy/health/alarms.js';
import type { Claim, SourceName } from '../entropy/sources.js';
import type { TransportKind } from '../transport/transport.js';

export interface DeviceInfo {
  model: string;
  version: string;
  serial: string;
  family: FamilyName | 'server';
  transport: TransportKind | 'http';
  port: string;
  /** The FTDIChip-ID, which only direct USB can read. */
  chipId: string | null;
  /** If true, the bytes are not from hardware. */
  emulated: boolean;
  sources: SourceName[];
  /** The power profiles that it has, perhaps none. */
  profiles: number[];
}

/** `usb` is an emulator that the system sees as a USB device, which takes a test rig. */
export type Emulation = 'false' | 'true' | 'usb';

/** Where whole but untested replies come from: a device, or a server. */
export interface ReplySource {
  readonly info: DeviceInfo;
  readonly emulation: Emulation;
  readonly retries: number;
  readonly alarms: AlarmLog;
  /** Resolves when it is known to be gone or closed, even while nobody reads. */
  readonly ended: Promise<Error>;
  /** Undefined for an output that it does not have. */
  claimOf(name: SourceName): Claim | undefined;
  nextReply(name: SourceName): Promise<Uint8Array>;
  /** Runs `job` with the device to itself, between two replies. */
  control<T>(job: (connection: Connection) => T | Promise<T>): Promise<T>;
  close(): Promise<void>;
}
