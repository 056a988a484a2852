import { RecentAlarms } from '../entropy/health/alarm-policy.js';
import { ReplyMemory } from '../entropy/health/replay.js';
import type { DeviceInfo } from '../entropy/device-info.js';
import type { GetrndError } from '../support/errors.js';

/** What is known of one device's health. It outlives the device's connections. */
export class HealthRecord {
  #failure: GetrndError | undefined;
  /** The stream format under which it failed, if that format may be at fault, and not the noise. */
  suspectFormat: string | undefined;
  readonly alarms = new RecentAlarms();

  /** `replies` holds fingerprints of earlier replies, for the replay test. */
  constructor(readonly replies?: ReplyMemory) {}

  /** The only place where a device's failure is stored. Nothing clears it. */
  get failure(): GetrndError | undefined {
    return this.#failure;
  }

  fail(error: GetrndError, suspectFormat?: string): void {
    if (this.#failure) return;
    this.#failure = error;
    this.suspectFormat = suspectFormat;
  }
}

const records = new Map<string, HealthRecord>();

/** Returns the same record whenever this process opens the same device. */
export function healthRecordOf(info: DeviceInfo, format?: string): HealthRecord {
  const { model, serial, port, transport, emulated } = info;
  // These emulators get a new record each time: they have no serial number, or a port name that is reused.
  if (transport === 'emulator' || (emulated && !serial && transport === 'serial'))
    return new HealthRecord();
  const key = `${model}\n${serial || port}`;
  let record = records.get(key) ?? new HealthRecord(new ReplyMemory());
  // Under another format the samples are other ones, which get a start-up test of their own.
  if (record.suspectFormat && record.suspectFormat !== format)
    record = new HealthRecord(record.replies);
  records.set(key, record);
  return record;
}
