import { letterOf, type Command } from './command.js';

export type Fault = 'silent' | 'short' | 'late' | 'long' | 'status';

/** What came in answer to one command, valid or not. */
export interface WireReply {
  command: Command;
  /** Everything that came, the status byte included. */
  received: Uint8Array;
  /** Absent for a valid reply. */
  fault?: Fault;
}

export function faultOf(command: Command, received: Uint8Array, late: boolean): Fault | undefined {
  const length = received.length - 1;
  if (length < 0) return 'silent';
  if (!command.lengths.includes(length)) return length < command.lengths[0] ? 'short' : 'long';
  if (received[length] !== 0) return 'status';
  return late ? 'late' : undefined;
}

export function payloadOf({ received }: WireReply): Uint8Array {
  return received.subarray(0, -1);
}

/** Gives lengths and the status, but never the last byte of a misframed reply, which may be random. */
export function describeReply({ command, received, fault }: WireReply): string {
  const subject = `reply to "${letterOf(command)}"`;
  if (fault === 'silent') return `no ${subject}`;
  if (fault === 'short' || fault === 'long') {
    const expected = command.lengths.map((length) => length + 1).join(' or ');
    const unit = received.length === 1 ? 'byte' : 'bytes';
    return `${subject} had ${received.length} ${unit}, expected ${expected}`;
  }
  if (fault === 'late') return `${subject} came late`;
  return `${subject} had ${received.length - 1} bytes and status ${received.at(-1)}`;
}
