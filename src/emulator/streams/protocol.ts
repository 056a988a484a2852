import type { ProtocolContext } from '../protocol.js';

export interface StreamContext extends Pick<ProtocolContext, 'settings' | 'hasFault'> {
  /** Returns the next block of noise, with its faults, or undefined once a noise file is used up. */
  noise: () => Buffer | undefined;
  /** Returns a uniform block whatever the source does, as whitening would. */
  even: () => Buffer;
  /** Drops what the device has yet to send. */
  flush: () => void;
  /** Whether the host's changes of baud rate can be seen. */
  seesLine: boolean;
}

/** The device's side of a generator that streams. */
export interface StreamProtocol {
  /** Returns the next bytes to send, or undefined if there are none now. */
  next(): Buffer | undefined;
  /** While this is true, even bytes that are ready stay in the device. */
  isPaused?: boolean;
  receive?(byte: number): void;
  setBaud?(baud: number): void;
}
