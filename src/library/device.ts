import type { Readable } from 'node:stream';
import type { FamilyName } from '../devices/driver.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import type { SourceName } from '../entropy/sources.js';
import type { TransportKind } from '../transport/transport.js';

export interface DeviceInfo {
  model: string;
  version: string;
  serial: string;
  family: FamilyName;
  transport: TransportKind;
  port: string;
  /** If true, the bytes are not from hardware. */
  emulated: boolean;
  sources: SourceName[];
  /** The power profiles that it has, perhaps none. */
  profiles: number[];
}

/** How the bytes are made, with every default filled in. */
export interface DeviceSettings {
  source: SourceName;
  conditioner: ConditionerName;
  minEntropy: number;
  healthTests: boolean;
}

export interface DeviceStats {
  alarms: number;
  retries: number;
}

/** An open generator. Each byte has passed its checks and goes to one reader, once. */
export interface Device {
  readonly info: DeviceInfo;
  readonly settings: DeviceSettings;
  readonly stats: DeviceStats;

  /** Exactly `count` bytes, at most 1 GiB. After a failure, every later read fails the same way. */
  read(count: number, options?: { signal?: AbortSignal }): Promise<Buffer>;

  /** Exactly `bytes` bytes, or with no count endless. Its end leaves the device open. */
  stream(options?: { bytes?: number; signal?: AbortSignal }): Readable;

  /** Frees the device. Waiting reads reject. It may be called again. */
  close(): Promise<void>;
}
