import type { Bias } from './noise.js';

export type Response =
  /** A data reply: the kind that faults are counted in. */
  | { kind: 'noise'; length: number; bias: Bias; bitsPerSecond: number }
  | { kind: 'bytes'; bytes: Buffer }
  /** Console output, which has no status byte. */
  | { kind: 'text'; text: string };

/** The device's side of one family's protocol. */
export interface Protocol {
  /** Takes one byte from the host. What the spec does not list gets no response. */
  receive(byte: number, nowMs: number): Response | undefined;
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
