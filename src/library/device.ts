import type { Readable } from 'node:stream';
import type { FamilyName } from '../devices/driver.js';
import type { DiagnoseOptions, Diagnosis } from '../diagnosis/result.js';
import type { ConditionerName } from '../entropy/conditioners/names.js';
import type { Margin } from '../entropy/health/margin.js';
import type { SourceName } from '../entropy/sources.js';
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

/** Each byte has passed its checks and goes to one reader, once. */
export interface ByteSource {
  readonly stats: DeviceStats;

  /** Exactly `count` bytes, at most 1 GiB. After a failure, every later read fails the same way. */
  read(count: number, options?: { signal?: AbortSignal }): Promise<Buffer>;

  /** Exactly `bytes` bytes, or with no count endless. Its end leaves the source open. */
  stream(options?: { bytes?: number; signal?: AbortSignal }): Readable;

  /** Frees the hardware. Waiting reads reject. It may be called again. */
  close(): Promise<void>;
}

export interface SequenceOptions {
  max: number;
  /** Default 1. */
  min?: number;
  /** Default: the whole range. At most 10 million. */
  count?: number;
  /** Let a TL do the shuffling, of a range of up to 12,000. */
  onDevice?: boolean;
  signal?: AbortSignal;
}

/** An open generator. */
export interface Device extends ByteSource {
  readonly info: DeviceInfo;
  readonly settings: DeviceSettings;
  /** Null until a reply has been tested. */
  readonly margin: Margin | null;

  /** ANS X9.82's Get_entropy_input. `bits` is a multiple of 8, by default and at most 256. */
  seed(options?: { bits?: number; signal?: AbortSignal }): Promise<Buffer>;

  /** Distinct integers in random order. */
  sequence(options: SequenceOptions): Promise<number[]>;

  /** The power profile in force. Only a TL can tell. */
  getProfile(): Promise<number>;

  /** On a TL it applies after a power cycle. */
  setProfile(profile: number): Promise<void>;

  /** Resolves also when the verdict is `fail`, after which the device gives no more bytes. */
  diagnose(options?: DiagnoseOptions): Promise<Diagnosis>;
}
