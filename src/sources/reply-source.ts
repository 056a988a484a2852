import type { Connection, Reply, Report, Source } from '../core/index.js';
import type { Capabilities, Capability, Driver } from '../devices/driver.js';
import type { SampleLoss } from '../devices/streams/samples.js';
import type { SourceName } from '../entropy/sources.js';
import { GetrndError } from '../support/errors.js';

/** The core's `Source`, plus what only the commands use: profiles, capabilities and progress. */
export interface ReplySource extends Source, Pick<Driver, 'profiles' | 'lacks'> {
  /** Each runs with the device to itself, between two reads. */
  readonly capabilities: Partial<Capabilities>;
  /** What a server has done to its device's bytes, by the headers of its answers so far. */
  readonly treatment?: { conditioners: string[]; isMixed: boolean };
  /** Whether it is a USB unit with no serial number, which looks like any other of its model. */
  readonly isNameless?: boolean;
  /** How many bytes have come so far, on a source whose reply can take seconds. */
  readonly receivedBytes?: number;
  /** Where a stream first dropped samples without a report, as it does with a line that does not fit. */
  readonly firstLoss?: SampleLoss | undefined;
  /** Whether it is a pipe that its writer has closed. */
  readonly hasEnded?: boolean;
  /** How a stream's bytes are made into samples. Equal settings give equal text. */
  readonly format?: string;
  /**
   * A device gives `leastBytes` in one turn, before it takes any other request. A stream that is asked
   * for few gives what it has, in a reply that may be too short for the health tests.
   */
  read(output: SourceName, wantsMore?: () => boolean, leastBytes?: number): Promise<Report[]>;
}

/** What the progress display shows of a slow source. */
export type SlowSource = Pick<ReplySource, 'isRemote' | 'receivedBytes'>;

/** Every connection of a pool from `openPool` is to a `ReplySource`. */
export function sourceOf(connection: Connection): ReplySource {
  return connection.source as ReplySource;
}

/** The length of a SwiftRNG's reply. */
export const USUAL_REPLY = 16_000;

/** Cuts the bytes of a stream or a server into replies. The last also takes what is left over. */
export function cutIntoReplies(
  bytes: Uint8Array,
  fetchedAtMs: number,
  length = USUAL_REPLY,
): Reply[] {
  const count = Math.max(1, Math.floor(bytes.length / length));
  return Array.from({ length: count }, (_, index) => {
    const end = index + 1 < count ? (index + 1) * length : bytes.length;
    const part = bytes.subarray(index * length, end);
    return { kind: 'reply', bytes: part, fetchedAtMs, unconfirmedBytes: 0 };
  });
}

/** Returns one or more untested replies. They are for measuring, and must never go out. */
export async function readSamples(
  source: ReplySource,
  output: SourceName,
  leastBytes?: number,
): Promise<Reply[]> {
  for (;;) {
    const reports = await source.read(output, undefined, leastBytes);
    const replies = reports.filter((report) => report.kind === 'reply');
    if (replies.length > 0) return replies;
  }
}

export function needsDeviceError(): GetrndError {
  return new GetrndError('unsupported', 'that needs the device itself, not a server');
}

export function requireLocal({ isRemote }: Source): void {
  if (isRemote) throw needsDeviceError();
}

/** Throws, with the reason, if the source lacks the capability. */
export function capabilityOf<Name extends Capability>(
  source: ReplySource,
  name: Name,
): Capabilities[Name] {
  requireLocal(source);
  const capability: Partial<Capabilities>[Name] = source.capabilities[name];
  if (capability !== undefined) return capability;
  const reason = source.lacks[name] ?? `the ${source.info.model} cannot do that`;
  throw new GetrndError('unsupported', reason);
}
