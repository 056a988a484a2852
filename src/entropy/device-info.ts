import type { SourceName } from './sources.js';

export type FamilyName = 'tl' | 'swiftrng';

export type TransportKind =
  'serial' | 'usb-bulk' | 'ftdi-usb' | 'emulator' | 'pipe' | 'character-device';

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
  /** The device's power profiles, perhaps none. */
  profiles: number[];
  /** For other makers' generators: what the health tests cannot see. */
  note?: string;
}

/** Whether a device is emulated. `usb` is an emulator that a test rig presents as a USB device. */
export type Emulation = 'false' | 'true' | 'usb';

/** Returns the model, and the serial number if there is one. */
export function titleOf({ model, serial }: Pick<DeviceInfo, 'model' | 'serial'>): string {
  return `${model} ${serial}`.trim();
}
