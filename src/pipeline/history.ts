import { ReplyMemory } from '../entropy/health/replay.js';
import { hasCode, type GetrndError } from '../support/errors.js';
import type { DeviceInfo } from '../sources/source.js';

// A failure of the randomness is permanent for that device in this process, reopened or not.
const failures = new Map<string, GetrndError>();

export function isRandomnessFailure(error: unknown): error is GetrndError {
  return hasCode(error, 'health-test', 'device-status');
}

export function rememberIfFailed(info: DeviceInfo, error: unknown): void {
  if (isRandomnessFailure(error) && isLasting(info)) failures.set(keyOf(info), error);
}

export function throwIfFailedBefore(info: DeviceInfo): void {
  const failure = failures.get(keyOf(info));
  if (failure !== undefined && isLasting(info)) throw failure;
}

const memories = new Map<string, ReplyMemory>();

/** What a device has sent in this process. A seeded emulator may be run twice, so it has none. */
export function replyMemoryOf(info: DeviceInfo): ReplyMemory | undefined {
  if (info.emulated) return undefined;
  const key = keyOf(info);
  if (!memories.has(key)) memories.set(key, new ReplyMemory());
  return memories.get(key);
}

/** Each in-process emulator is a new device, whatever its serial number. */
function isLasting({ transport }: DeviceInfo): boolean {
  return transport !== 'emulator';
}

function keyOf({ model, serial, port }: DeviceInfo): string {
  return `${model}\n${serial || port}`;
}
