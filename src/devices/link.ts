import { Gate, HealthRecord } from '../core/index.js';
import type { FamilyName } from '../entropy/device-info.js';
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
  /** Steps of other work, for the time that opening spends waiting for a quiet line. */
  idleWork?: Iterator<unknown>;
  /** Is called when a port has opened, before the device has said what it is. */
  onLink?: () => void;
}

/** Identifies the device on `transport`, which it closes on failure. */
export async function connect(
  transport: Transport,
  { notify, signal, idleWork, onLink }: LinkHooks,
  patienceMs?: number,
): Promise<DeviceLink> {
  try {
    signal?.throwIfAborted();
    notify({ kind: 'trace', message: `${transport.name}: opened as ${transport.kind}` });
    onLink?.();
    // The device's own health record cannot be looked up until it has given its serial number.
    const gate = new Gate({ name: transport.name, record: new HealthRecord(), notify });
    const exchange = new Exchange(transport, notify, (status) => gate.receiveBadStatus(status));
    const identifying = abortable(identify(exchange, patienceMs), signal);
    if (idleWork) workUntil(identifying, idleWork);
    const { family, identity } = await identifying;
    const driver = family.createDriver(exchange, identity);
    const { model, version, serial } = identity;
    notify({ kind: 'trace', message: `${transport.name}: ${model} ${version}, serial ${serial}` });
    const emulated = transport.kind === 'emulator' || serial.startsWith(EMULATOR_MARK);
    if (emulated) notify(emulatorNotice(`${transport.name} is`));
    const badStatuses = gate.alarmCount;
    return { transport, exchange, family: family.name, identity, driver, emulated, badStatuses };
  } catch (error) {
    await transport.close();
    throw error;
  }
}

function workUntil(end: Promise<unknown>, work: Iterator<unknown>): void {
  let isOver = false;
  const stop = (): void => {
    isOver = true;
  };
  end.then(stop, stop);
  const step = (): void => {
    if (!isOver && !work.next().done) setImmediate(step);
  };
  setImmediate(step);
}
