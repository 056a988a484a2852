import type { FamilyName } from '../entropy/device-info.js';
import { AlarmPolicy } from '../entropy/health/alarm-policy.js';
import { abortable } from '../support/abortable.js';
import { emulatorNotice, type Notify } from '../support/notice.js';
import type { Transport } from '../transport/transport.js';
import type { Driver, Identity } from './driver.js';
import { Exchange } from './exchange.js';
import { identify } from './identify.js';

/** How the emulator's serial numbers begin, so that it is known behind a port too. */
export const EMULATOR_MARK = 'EMULATOR';

/** An open device that has said what it is. */
export interface DeviceLink {
  transport: Transport;
  exchange: Exchange;
  family: FamilyName;
  identity: Identity;
  driver: Driver;
  emulated: boolean;
  /** How many bad status bytes it sent while it was being identified. */
  badStatuses: number;
}

export interface LinkHooks {
  notify: Notify;
  signal?: AbortSignal | undefined;
  /** Is called when a port has opened, before the device has said what it is. */
  onLink?: () => void;
}

/** Identifies the device on `transport`, which it closes on failure. */
export async function identifyDevice(
  transport: Transport,
  { notify, signal, onLink }: LinkHooks,
  patienceMs?: number,
): Promise<DeviceLink> {
  try {
    signal?.throwIfAborted();
    notify({ kind: 'trace', message: `${transport.name}: opened as ${transport.kind}` });
    onLink?.();
    // The device's own health record cannot be looked up until it has given its serial number.
    const policy = new AlarmPolicy({ name: transport.name, notify });
    const exchange = new Exchange(transport, notify, (status) => policy.countBadStatus(status));
    const { family, identity } = await abortable(identify(exchange, patienceMs), signal);
    const driver = family.createDriver(exchange, identity);
    const { model, version, serial } = identity;
    notify({ kind: 'trace', message: `${transport.name}: ${model} ${version}, serial ${serial}` });
    const emulated = transport.kind === 'emulator' || serial.startsWith(EMULATOR_MARK);
    if (emulated) notify(emulatorNotice(`${transport.name} is`));
    const badStatuses = policy.alarmCount;
    return { transport, exchange, family: family.name, identity, driver, emulated, badStatuses };
  } catch (error) {
    await transport.close();
    throw error;
  }
}
