import { RecentAlarms } from '../entropy/health/alarm-policy.js';
import { ReplyMemory } from '../entropy/health/replay.js';
import type { DeviceInfo } from '../entropy/device-info.js';
import type { GetrndError } from '../support/errors.js';

/** What is known of one device's health. It outlives the device's connections. */
export class HealthRecord {
  #failure: GetrndError | undefined;
  readonly alarms = new RecentAlarms();

  /** `replies` holds fingerprints of earlier replies, for the replay test. */
  constructor(readonly replies?: ReplyMemory) {}

  /** The only place where a device's failure is stored. Nothing clears it. */
  get failure(): GetrndError | undefined {
    return this.#failure;
  }

  fail(error: GetrndError): void {
    this.#failure ??= error;
  }
}

const records = new Map<string, HealthRecord>();

/** Returns the same record whenever this process opens the same device. */
export function healthRecordOf(info: DeviceInfo): HealthRecord {
  const { model, serial, port, transport, emulated } = info;
  // These emulators get a new record each time: they have no serial number, or a port name that is reused.
  if (transport === 'emulator' || (emulated && !serial && transport === 'serial'))
    return new HealthRecord();
  const key = `${model}\n${serial || port}`;
  const record = records.get(key) ?? new HealthRecord(new ReplyMemory());
  records.set(key, record);
  return record;
}
