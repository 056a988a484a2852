import type { Connection } from '../devices/connection.js';
import { hasCode, type GetrndError } from '../errors.js';

// A failure of the randomness is permanent for that device in this process, reopened or not.
const failures = new Map<string, GetrndError>();

export function rememberIfFailed(connection: Connection, error: unknown): void {
  // Each in-process emulator is a new device, whatever its serial number.
  if (connection.transport.kind === 'emulator') return;
  if (hasCode(error, 'health-test', 'device-status')) failures.set(keyOf(connection), error);
}

export function throwIfFailedBefore(connection: Connection): void {
  const failure = failures.get(keyOf(connection));
  if (failure !== undefined && connection.transport.kind !== 'emulator') throw failure;
}

function keyOf({ identity, transport }: Connection): string {
  return `${identity.model}\n${identity.serial || transport.name}`;
}
