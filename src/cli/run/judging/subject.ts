import type { Hash } from 'node:crypto';
import type { Input, InputOptions } from '../../../analysis/input/read-input.js';
import type { DeviceSettings } from '../../../core/index.js';
import type { DeviceInfo } from '../../../entropy/device-info.js';
import type { ReplySource, SlowSource } from '../../../sources/reply-source.js';
import type { DeviceTrial } from './device-trial.js';

/** What `test` and `assess` judge: a file, stdin or a device. */
export interface Subject extends Omit<Input, 'close'> {
  /** Hashes the judged bytes, if JSON or a report will name them. */
  hash?: Hash | undefined;
  slowSource?: SlowSource;
  device?: { info: DeviceInfo; source: ReplySource; settings: DeviceSettings; hasClaim: boolean };
  /** Set when `test` reads a device. */
  trial?: DeviceTrial | undefined;
}

/** What a command needs of its subject. A device's `samples` are consecutive, untested and unconditioned. */
export interface Need extends Pick<InputOptions, 'wants'> {
  /** How many bytes to draw from a device if -n does not say. */
  fromDevice?: (source: ReplySource) => number;
}

export type SubjectJob<T> = (subject: Subject) => Promise<T>;
