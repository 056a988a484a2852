import type { AlarmLog } from '../entropy/health/alarms.js';
import { ReplyMemory } from '../entropy/health/replay.js';
import type { DeviceInfo } from '../sources/source.js';
import { hasCode, type GetrndError } from '../support/errors.js';

/** What is known of one device, through all its openings in this process. */
export interface History {
  /** A failure of its randomness is permanent. */
  failure?: GetrndError;
  /** Those of its latest opening. */
  alarms?: AlarmLog;
  /** A seeded emulator may be run twice, so it has none. */
  replies?: ReplyMemory;
}

const histories = new Map<string, History>();

export function historyOf({ model, serial, port, transport, emulated }: DeviceInfo): History {
  // Each in-process emulator is a new device, whatever its serial number.
  // So is one with no serial number, as the names of pseudo-terminals are used again.
  if (transport === 'emulator' || (emulated && !serial && transport === 'serial')) return {};
  const key = `${model}\n${serial || port}`;
  if (!histories.has(key)) histories.set(key, emulated ? {} : { replies: new ReplyMemory() });
  return histories.get(key)!;
}

export function isRandomnessFailure(error: unknown): error is GetrndError {
  return hasCode(error, 'health-test', 'device-status');
}
