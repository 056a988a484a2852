import type { Readable } from 'node:stream';
import type { DiagnoseOptions, Diagnosis } from '../diagnosis/result.js';
import type { Choice } from '../discovery/roster.js';
import type { Margin } from '../entropy/health/margin.js';
import type { DeviceStats, MemberStatus } from '../pipeline/member.js';
import type { LinkOptions, PoolOptions } from '../pipeline/options.js';
import type { DeviceSettings } from '../pipeline/settings.js';
import type { DeviceInfo } from '../sources/source.js';

export interface ListOptions extends LinkOptions {
  /** A number from the list, a serial number, a port, `usb:BUS-PORT`, `KIND:PORT`, `stream:PATH`, a URL or `emulator[:MODEL]`. */
  device?: string | number;
}

export interface OpenOptions extends ListOptions, Omit<PoolOptions, 'combine'> {}

export interface GroupOptions extends PoolOptions, Choice {}

export interface SequenceOptions {
  max: number;
  /** Default 1. */
  min?: number;
  /** Default: the whole range. At most 10 million. */
  count?: number;
  /** Let a TL do the shuffling, of a range of up to 12,000. Not for several devices. */
  onDevice?: boolean;
  signal?: AbortSignal;
}

/** Each byte has passed its checks and goes to one reader, once. Readers are served in turn. */
export interface ByteSource {
  readonly stats: DeviceStats;

  /** Exactly `count` bytes, at most 1 GiB. After a failure, every later read fails the same way. */
  read(count: number, options?: { signal?: AbortSignal }): Promise<Buffer>;

  /** Exactly `bytes` bytes, or with no count endless. Its end leaves the source open. */
  stream(options?: { bytes?: number; signal?: AbortSignal }): Readable;

  /** Frees the hardware. Waiting reads reject. It may be called again. */
  close(): Promise<void>;
}

/** What one device and several both offer. */
export interface RandomSource extends ByteSource {
  /** ANS X9.82's Get_entropy_input. `bits` is a multiple of 8, by default and at most 256. */
  seed(options?: { bits?: number; signal?: AbortSignal }): Promise<Buffer>;

  /** Distinct integers in random order. */
  sequence(options: SequenceOptions): Promise<number[]>;
}

/** An open generator. */
export interface Device extends RandomSource {
  readonly info: DeviceInfo;
  readonly settings: DeviceSettings;
  /** Null until a reply has been tested. */
  readonly margin: Margin | null;

  /** The power profile in force. Only a TL can tell. */
  getProfile(): Promise<number>;

  /** On a TL it applies after a power cycle. */
  setProfile(profile: number): Promise<void>;

  /** Resolves also when the verdict is `fail`, after which the device gives no more bytes. */
  diagnose(options?: DiagnoseOptions): Promise<Diagnosis>;
}

/** Several generators as one source. */
export interface DeviceGroup extends RandomSource {
  readonly members: MemberStatus[];
}
