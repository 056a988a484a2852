import type { Claim, SourceName } from '../entropy/sources.js';
import type { DeviceInfo, Emulation } from '../entropy/device-info.js';

/** One block of untested bytes, 4,096 to 65,536 long. Whoever receives it must wipe it. */
export interface Reply {
  kind: 'reply';
  bytes: Uint8Array;
  /** By `ageClockMs`. */
  fetchedAtMs: number;
  /**
   * How many bytes, counted back from this reply's end, may still turn out to be misframed. Only a
   * later reply or a quiet line shows that a device's reply had no stray byte. For other sources it is
   * 0.
   */
  unconfirmedBytes: number;
}

export type Report =
  | Reply
  /** The link garbled some bytes, which were thrown away. Unconfirmed replies may be misframed too. */
  | { kind: 'garbled' }
  /** The device fell silent, or got another command. So later bytes cannot show that earlier ones were good. */
  | { kind: 'gap'; isLinkFault: boolean }
  /** A stream's writer has closed it. The next read rejects. */
  | { kind: 'clean-end' };

/** A device, a stream or a server, as the core sees it. A source reports, and the gate decides. */
export interface Source {
  readonly info: DeviceInfo;
  readonly emulation: Emulation;
  /** True for another getrnd's server, whose device can fail without our knowing. */
  readonly isRemote: boolean;
  /** Whether a bit may be almost constant in healthy samples, as on a home-made board. */
  readonly mayBeNarrow?: boolean;
  /** Whether it is a pipe that stays open though its writer has fallen silent. */
  readonly isSilent?: boolean;
  readonly bytesPerSecond: number;
  readonly retries: number;
  /** Resolves when the source is lost or closed, even while nobody reads. */
  readonly ended: Promise<Error>;
  /** How many bad status bytes the device sent while it was being identified. */
  readonly earlyBadStatuses?: number;
  /** Set by the connection. It is called for each bad status byte, in reply to any command. */
  onBadStatus?: (status: number) => void;

  /** Returns undefined for an output that the source does not have. */
  claimOf(output: SourceName): Claim | undefined;
  /**
   * Returns what came next from one output, in order, or rejects if the link is lost. A device
   * calls `wantsMore` after each reply, and if it returns true, starts on the next one at once.
   */
  read(output: SourceName, wantsMore?: () => boolean): Promise<Report[]>;
  /** Returns a stream's format, if its first samples suggest that this is wrong, and why a test fails. */
  suspectFormat?(): string | undefined;
  /** Returns what the user should try after a failed start-up test, if the source can tell. */
  adviceOnStart?(): string | undefined;
  close(): Promise<void>;
}
