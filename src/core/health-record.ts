import { ReplyMemory } from '../entropy/health/replay.js';
import type { DeviceInfo } from '../entropy/device-info.js';
import type { GetrndError } from '../support/errors.js';

const ALARMS_FOR_FAILURE = 3;
const WINDOW_REPLIES = 100;

export const THIRD_ALARM = `the third alarm within ${WINDOW_REPLIES} replies`;

/** What is known of one device's health. It outlives the device's connections. */
export class HealthRecord {
  #failure: GetrndError | undefined;
  #replyCount = 0;
  /** The numbers of the replies that raised the recent alarms. */
  #alarmReplies: number[] = [];

  /** `replies` holds fingerprints of earlier replies, for the replay test. */
  constructor(readonly replies?: ReplyMemory) {}

  /** The only place where a device's failure is stored. Nothing clears it. */
  get failure(): GetrndError | undefined {
    return this.#failure;
  }

  fail(error: GetrndError): void {
    this.#failure ??= error;
  }

  countReply(): void {
    this.#replyCount++;
  }

  /** Records an alarm in the latest reply. Returns true if it is the third within the window. */
  addAlarm(): boolean {
    const now = this.#replyCount;
    this.#alarmReplies = this.#alarmReplies.filter((reply) => now - reply < WINDOW_REPLIES);
    this.#alarmReplies.push(now);
    return this.#alarmReplies.length >= ALARMS_FOR_FAILURE;
  }
}

const records = new Map<string, HealthRecord>();

/** Returns the same record whenever this process opens the same device. */
export function healthRecordOf(info: DeviceInfo): HealthRecord {
  const { model, serial, port, transport, emulated } = info;
  // These emulators have no lasting identity: the system reuses the names of pseudo-terminals.
  if (transport === 'emulator' || (emulated && !serial && transport === 'serial'))
    return new HealthRecord();
  const key = `${model}\n${serial || port}`;
  const record = records.get(key) ?? new HealthRecord(new ReplyMemory());
  records.set(key, record);
  return record;
}
