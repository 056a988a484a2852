import type { Readable } from 'node:stream';
import type { DiagnoseOptions, Diagnosis } from '../diagnosis/result.js';
import type { Options } from '../connect/options.js';
import type { ServerCredentials } from '../sources/server/credentials.js';
import type { DeviceSettings, DeviceStats, MemberStatus } from '../core/index.js';
import type { DeviceInfo } from '../entropy/device-info.js';
import type { Margin } from '../entropy/health/margin.js';

export type ListOptions = ServerCredentials &
  Pick<Options, 'device' | 'probe' | 'anyMaker' | 'baud' | 'signal' | 'onNotice'>;

export type OpenOptions = Omit<Options, 'devices' | 'all' | 'combine'>;

export type GroupOptions = Omit<Options, 'device'>;

export interface SequenceOptions {
  max: number;
  /** Default 1. */
  min?: number;
  /** Default: the whole range. At most 10 million. */
  count?: number;
  /** Let numbers repeat, as dice do. It needs `count`. */
  withReplacement?: boolean;
  /** Let a TL do the shuffling, of a range of up to 12,000. Not for several devices. */
  onDevice?: boolean;
  signal?: AbortSignal;
}

/** What one device and several both offer. Each byte has passed its checks and goes to one reader, once. */
export interface RandomSource {
  readonly stats: DeviceStats;

  /**
   * Returns exactly `count` bytes, at most 1 GiB. After a failure, every later read fails the same way.
   * @example const bytes = await device.read(32);
   */
  read(count: number, options?: { signal?: AbortSignal }): Promise<Buffer>;

  /**
   * Streams exactly `bytes` bytes, or endlessly with no count. Its end leaves the source open.
   * @example for await (const chunk of device.stream({ bytes: 100_000 })) console.log(chunk.length);
   */
  stream(options?: { bytes?: number; signal?: AbortSignal }): Readable;

  /**
   * Frees the hardware. Waiting reads reject. It may be called again.
   * @example await device.close();
   */
  close(): Promise<void>;

  /**
   * Makes a key. `bits` is a multiple of 8, by default 256 and at most 65,536.
   * @example const key = await device.seed({ bits: 256 });
   */
  seed(options?: { bits?: number; mixSystem?: boolean; signal?: AbortSignal }): Promise<Buffer>;

  /**
   * Returns integers in random order, by default distinct ones.
   * @example const lottery = await device.sequence({ max: 49, count: 6 });
   */
  sequence(options: SequenceOptions): Promise<number[]>;

  /**
   * Fills the array with the bytes that `read` would give, or rejects and leaves it as it was.
   * @example const words = await device.fill(new Uint32Array(4));
   */
  fill<T extends ArrayBufferView>(array: T, options?: { signal?: AbortSignal }): Promise<T>;

  /**
   * Returns an integer from `min` up to but not including `max`. One argument is `max`, from 0.
   * @example const die = await device.randomInt(1, 7);
   */
  randomInt(minOrMax: number, max?: number): Promise<number>;

  /**
   * Returns a number from 0 up to but not including 1, with 53 random bits.
   * @example const isHeads = (await device.random()) < 0.5;
   */
  random(): Promise<number>;

  /**
   * Closes the source, for `await using`, which needs Node 24 or TypeScript.
   * @example await using device = await openDevice({ device: 'emulator' });
   */
  [Symbol.asyncDispose](): Promise<void>;
}

/** An open generator. */
export interface Device extends RandomSource {
  readonly info: DeviceInfo;
  readonly settings: DeviceSettings;
  /** Null until a reply has been tested. */
  readonly margin: Margin | null;

  /**
   * Returns the power profile in force. Only a TL can tell.
   * @example console.log(await device.getProfile());
   */
  getProfile(): Promise<number>;

  /**
   * Sets the power profile. On a TL it applies after a power cycle.
   * @example await device.setProfile(5);
   */
  setProfile(profile: number): Promise<void>;

  /**
   * Checks the device. It also resolves on a verdict of `fail`, after which the device gives no more bytes.
   * @example const { verdict, checks } = await device.diagnose({ bytes: 100_000 });
   */
  diagnose(options?: DiagnoseOptions): Promise<Diagnosis>;
}

/** Several generators as one source. */
export interface DeviceGroup extends RandomSource {
  readonly members: MemberStatus[];
}
