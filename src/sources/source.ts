import type { Capabilities, Capability, Driver, FamilyName } from '../devices/driver.js';
import type { Demand, Fetched } from '../devices/reply-stream.js';
import type { AlarmLog } from '../entropy/health/alarms.js';
import type { Claim, SourceName } from '../entropy/sources.js';
import { needsDeviceError } from '../discovery/locate.js';
import { GetrndError } from '../support/errors.js';
import type { TransportKind } from '../transport/transport.js';

export interface DeviceInfo {
  model: string;
  version: string;
  serial: string;
  family: FamilyName | 'server' | 'stream';
  transport: TransportKind | 'http';
  port: string;
  /** The FTDIChip-ID, which only direct USB can read. */
  chipId: string | null;
  /** If true, the bytes are not from hardware. */
  emulated: boolean;
  sources: SourceName[];
  /** The power profiles that it has, perhaps none. */
  profiles: number[];
  /** For other makers' generators: what the health tests cannot see. */
  note?: string;
}

/** `usb` is an emulator that the system sees as a USB device, which takes a test rig. */
export type Emulation = 'false' | 'true' | 'usb';

/** Where whole but untested replies come from: a device, a stream or a server. */
export interface ReplySource extends Pick<Driver, 'profiles' | 'bytesPerSecond' | 'lacks'> {
  readonly info: DeviceInfo;
  readonly emulation: Emulation;
  /** If so, the device behind it can fail without our knowing. */
  readonly isRemote: boolean;
  /** Each runs with the device to itself, between two reads. */
  readonly capabilities: Partial<Capabilities>;
  /** Whether it is a USB unit that cannot be told from another of its model. */
  readonly isNameless?: boolean;
  readonly retries: number;
  /** How many bytes have come so far, where a reply can take seconds. */
  readonly receivedBytes?: number;
  readonly alarms: AlarmLog;
  /** Resolves when it is known to be gone or closed, even while nobody reads. */
  readonly ended: Promise<Error>;
  /** Undefined for an output that it does not have. */
  claimOf(name: SourceName): Claim | undefined;
  /** One or more replies, in order, of 4,096 to 65,536 bytes each. The caller owns their memory. */
  read(name: SourceName, demand?: Demand): Promise<Fetched[]>;
  close(): Promise<void>;
}

/** Its model, and its serial number if it has one. */
export function titleOf({ model, serial }: DeviceInfo): string {
  return `${model} ${serial}`.trim();
}

/** A SwiftRNG's. */
export const USUAL_REPLY = 16_000;

/** For bytes that come with no replies of their own. The last takes what is left over. */
export function cutIntoReplies({ bytes, fetchedAtMs }: Fetched): Fetched[] {
  const count = Math.max(1, Math.floor(bytes.length / USUAL_REPLY));
  return Array.from({ length: count }, (_, index) => ({
    bytes: bytes.subarray(
      index * USUAL_REPLY,
      index + 1 < count ? (index + 1) * USUAL_REPLY : undefined,
    ),
    fetchedAtMs,
  }));
}

export function requireLocal({ isRemote }: ReplySource): void {
  if (isRemote) throw needsDeviceError();
}

/** Throws, with the reason, if the source lacks it. */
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
