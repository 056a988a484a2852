import { abortable } from '../abortable.js';
import { GetrndError, hasCode } from '../errors.js';
import type { Notify } from '../notice.js';
import type { Candidate } from '../transport/discovery/candidate.js';
import { openSerialPort } from '../transport/serial-port.js';
import type { Transport } from '../transport/transport.js';
import { openUsb } from '../transport/usb-open.js';
import type { Driver, FamilyName, Identity } from './driver.js';
import { Exchange } from './exchange.js';
import { identify } from './identify.js';

/** The device is powered up by the time its serial port has been given up on. */
const SECOND_ROUTE_PATIENCE_MS = 2000;
/** How the emulator's serial numbers begin, so that it is known behind a port too. */
const EMULATOR_MARK = 'EMULATOR';

/** An open device that has said what it is. */
export interface Connection {
  transport: Transport;
  exchange: Exchange;
  family: FamilyName;
  identity: Identity;
  driver: Driver;
  emulated: boolean;
}

export interface ConnectOptions {
  notify: Notify;
  baud?: number;
  /** Also ask unidentified ports. */
  probe?: boolean;
  signal?: AbortSignal;
}

/** Takes over `transport`, and closes it on failure. */
export async function connect(
  transport: Transport,
  { notify, signal }: ConnectOptions,
  patienceMs?: number,
): Promise<Connection> {
  try {
    signal?.throwIfAborted();
    notify({ kind: 'trace', message: `${transport.name}: opened as ${transport.kind}` });
    const exchange = new Exchange(transport, notify);
    const { family, identity } = await abortable(identify(exchange, patienceMs), signal);
    const driver = family.createDriver(exchange, identity);
    const { model, version, serial } = identity;
    notify({ kind: 'trace', message: `${transport.name}: ${model} ${version}, serial ${serial}` });
    const emulated = transport.kind === 'emulator' || serial.startsWith(EMULATOR_MARK);
    if (emulated) {
      const message = `${transport.name} is an emulator: its bytes are not from hardware. Make no keys from them.`;
      notify({ kind: 'emulator', message });
    }
    return { transport, exchange, family: family.name, identity, driver, emulated };
  } catch (error) {
    await transport.close();
    throw error;
  }
}

export function portOf({ port, address }: Candidate): string {
  return port ?? `usb:${address}`;
}

/** Writes to the candidate: the caller has made sure that it may. */
export async function connectCandidate(
  candidate: Candidate,
  options: ConnectOptions,
): Promise<Connection> {
  if (candidate.port === undefined) {
    if (candidate.link !== 'cdc') return connect(await openUsb(candidate), options);
    const message = `${portOf(candidate)} has no serial port`;
    throw new GetrndError('no-device', message, 'On Linux, load its driver: modprobe cdc_acm');
  }
  try {
    return await connect(await openSerialPort(candidate.port, options.baud), options);
  } catch (error) {
    const isTl = candidate.link === 'ftdi' && candidate.identified;
    if (!isTl || candidate.address === undefined) throw error;
    if (!hasCode(error, 'link-silent', 'link-garbled')) throw error;
    return connectDirectlyAfter(error, candidate, options);
  }
}

/** A TL's baud rate is our assumption, and the vendor's own driver uses direct USB. */
async function connectDirectlyAfter(
  serialError: GetrndError,
  candidate: Candidate,
  options: ConnectOptions,
): Promise<Connection> {
  options.notify({ kind: 'warning', message: `${serialError.message}; trying direct USB` });
  try {
    return await connect(await openUsb(candidate), options, SECOND_ROUTE_PATIENCE_MS);
  } catch (error) {
    if (!(error instanceof GetrndError) || error.code === 'device-status') throw error;
    const message = `${serialError.message}. Direct USB failed too: ${error.message}`;
    throw new GetrndError(serialError.code, message, serialError.hint, { cause: error });
  }
}
