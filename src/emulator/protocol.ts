import type { FaultName } from './faults.js';
import type { Bias } from './noise.js';
import type { EmulatorSettings } from './settings.js';

export type Response =
  /** A data reply: the kind that faults are counted in. */
  | { kind: 'noise'; length: number; bias: Bias; bitsPerSecond: number; dead?: boolean }
  | { kind: 'bytes'; bytes: Buffer; failed?: boolean };

/** The device's side of one family's protocol. */
export interface Protocol {
  /** Takes one byte from the host. What the spec does not list gets no response. */
  receive(byte: number, nowMs: number): Response | undefined;
  stop?(): void;
}

export interface Surroundings {
  settings: EmulatorSettings;
  serial: string;
  /** Whether a lasting fault is at work now. */
  suffers: (fault: FaultName) => boolean;
  /** Console output, which has no status byte. */
  say: (text: string) => void;
}

export const DONE: Response = { kind: 'bytes', bytes: Buffer.alloc(0) };

export function padded(text: string, length: number): Response {
  return { kind: 'bytes', bytes: Buffer.from(text.padEnd(length).slice(0, length), 'latin1') };
}

export function words(values: ArrayLike<number>): Response {
  const bytes = Buffer.alloc(2 * values.length);
  for (let index = 0; index < values.length; index++)
    bytes.writeUInt16LE(values[index]!, 2 * index);
  return { kind: 'bytes', bytes };
}
