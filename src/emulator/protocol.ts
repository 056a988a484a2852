import type { FaultName } from './faults.js';
import type { Bias } from './noise.js';
import type { EmulatorSettings } from './settings.js';

export type Response =
  /** A data reply. Fault schedules count only these. */
  | { kind: 'noise'; length: number; bias: Bias; bitsPerSecond: number; dead?: boolean }
  | { kind: 'bytes'; bytes: Buffer; failed?: boolean };

/** The device's side of one family's protocol. */
export interface Protocol {
  /** Takes one byte from the host. A command that the spec does not list gets no response. */
  receive(byte: number, nowMs: number): Response | undefined;
  stop?(): void;
}

export interface ProtocolContext {
  settings: EmulatorSettings;
  /** Checks whether a lasting fault is active now. */
  hasFault: (fault: FaultName) => boolean;
  /** Writes console output, which has no status byte. */
  say: (text: string) => void;
}

export const DONE = { kind: 'bytes', bytes: Buffer.alloc(0) } satisfies Response;

export function padded(text: string, length: number): Response {
  return { kind: 'bytes', bytes: Buffer.from(text.padEnd(length).slice(0, length), 'latin1') };
}

export function words(values: number[]): Response {
  const bytes = Buffer.alloc(2 * values.length);
  values.forEach((value, index) => bytes.writeUInt16LE(value, 2 * index));
  return { kind: 'bytes', bytes };
}
