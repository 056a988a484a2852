import type { TransportKind } from '../entropy/device-info.js';

/** The longest that `write` waits for the device to take a command. */
export const WRITE_TIMEOUT_MS = 1000;

/**
 * An open, exclusively held byte link to one device.
 *
 * Once the device is gone, `read` fails with `link-lost`. After `close`, both `read` and `write`
 * fail with `closed`, a read that was waiting included.
 */
export interface Transport {
  readonly kind: TransportKind;
  /** The port, as the user would name it. */
  readonly name: string;
  /** The link's own limit, if it has a baud rate. */
  readonly maxBytesPerSecond?: number;
  readonly chipId?: string;
  /** Resolves with `link-lost` or `closed`. Idle, direct USB learns of an unplug within a second. */
  readonly ended: Promise<Error>;

  /** Sends the bytes in one piece. What the device will not take is dropped, as if ignored. */
  write(bytes: Uint8Array): void | Promise<void>;

  /**
   * Waits for `wanted` bytes or `timeoutMs`, then resolves with all that has arrived, in order:
   * perhaps more, fewer or none. The caller owns the result. One read at a time.
   */
  read(wanted: number, timeoutMs: number): Promise<Uint8Array>;

  /** Says whether a pipe's writer has closed it. Reads fail once its last bytes have been read. */
  hasEnded?(): boolean;
  /** Throws away the unread bytes, as stale. A pipe has no such method: we cannot know how old its bytes are. */
  discard?(): void | Promise<void>;
  /** `setBaud` and `setDtr` do nothing on a port that has no such setting. */
  setBaud?(baud: number): void | Promise<void>;
  setDtr?(isSet: boolean): void | Promise<void>;
  /** Sets the rate without the event loop, for a process that is exiting. A rate of 0 clears DTR. */
  setBaudSync?(baud: number): void;

  /** Frees the device for other programs. Never rejects, and may be called again. */
  close(): Promise<void>;
}
