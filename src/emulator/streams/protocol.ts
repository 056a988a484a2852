import type { FaultName } from '../faults.js';

export interface StreamSurroundings {
  /** The next block of noise, with the source faults in it. Undefined once a noise file is used up. */
  noise: () => Buffer | undefined;
  /** A block that looks sound whatever the source does, as whitening makes it. */
  even: () => Buffer;
  /** Whether the noise is a recording of the wire. */
  isRecorded: boolean;
  suffers: (fault: FaultName) => boolean;
  /** Drops what the device has yet to send. */
  flush: () => void;
  /** Whether the host's changes of baud rate can be seen. */
  seesLine: boolean;
  settings: { firmware: string; serial: string };
}

/** The device's side of a generator that streams. */
export interface StreamProtocol {
  /** The next bytes to send. Undefined while it sends nothing. */
  next(): Buffer | undefined;
  /** While this is true, even bytes that are ready stay in the device. */
  isPaused?: boolean;
  receive?(byte: number): void;
  setBaud?(baud: number): void;
}
