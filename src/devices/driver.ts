import type { FamilyName } from '../entropy/device-info.js';
import type { Claim, SourceName } from '../entropy/sources.js';
import type { Transport } from '../transport/transport.js';
import type { Command } from './command.js';
import type { Exchange } from './exchange.js';
import type { Profiles } from './profiles.js';

export interface Identity {
  model: string;
  version: string;
  serial: string;
}

export interface SourceSpec extends Claim {
  /** The commands that fetch one reply. The first is the usual one; any others ask for less. */
  commands: Command[];
}

/** What some devices can do besides giving bytes. Callers ask for one of these, never for a family. */
export interface Capabilities {
  getProfile(): Promise<number>;
  setProfile(profile: number): Promise<void>;
  /** Returns the numbers 1 to `count`, shuffled by the device. */
  permutation(count: number): Promise<Uint16Array>;
  /** Opens the console. The device then answers no command until the user leaves it. */
  enterConsole(): Promise<Pick<Transport, 'read' | 'write'>>;
  /** Returns the device's own count of each byte value, for each noise source. */
  histograms(): Promise<Uint16Array[]>;
  /** Rejects with `device-status` when the device fails them. */
  runDiagnostics(): Promise<void>;
}

export const CAPABILITIES = [
  'getProfile',
  'setProfile',
  'permutation',
  'enterConsole',
  'histograms',
  'runDiagnostics',
] as const satisfies (keyof Capabilities)[];

export type Capability = (typeof CAPABILITIES)[number];

export interface Driver extends Partial<Capabilities> {
  readonly sources: Partial<Record<SourceName, SourceSpec>>;
  readonly profiles: Profiles;
  /** About what the slowest model gives in normal use. */
  readonly bytesPerSecond: number;
  /** Why it lacks a capability, or a source that other units of its family have. */
  readonly lacks: Partial<Record<Capability | SourceName, string>>;
}

export interface Family {
  name: FamilyName;
  /** Lengths of the replies to `m`, `v` and `s`. That of `m` tells the families apart. */
  lengths: Record<keyof Identity, number>;
  createDriver(exchange: Exchange, identity: Identity): Driver;
}
