import { abortable } from '../abortable.js';
import { GetrndError, hasCode } from '../errors.js';
import { emulatorNotice, type Notify } from '../notice.js';
import type { Candidate } from '../transport/discovery/candidate.js';
import type { Transport } from '../transport/transport.js';
import { openUsb } from '../transport/usb-open.js';
import type { Driver, FamilyName, Identity } from './driver.js';
import { Exchange } from './exchange.js';
import { identify } from './identify.js';
import { openLocation } from './locate.js';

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
  /** With no selector, refuse to choose among several. */
  onlyDevice?: boolean;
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
    if (emulated) notify(emulatorNotice(`${transport.name} is`));
    return { transport, exchange, family: family.name, identity, driver, emulated };
  } catch (error) {
    await transport.close();
    throw error;
  }
}

/** Writes to the candidate: the caller has made sure that it may. */
export async function connectCandidate(
  candidate: Candidate,
  options: ConnectOptions,
): Promise<Connection> {
  try {
    return await connect(await openLocation({ kind: 'candidate', candidate }, options), options);
  } catch (error) {
    const { link, identified, port, address } = candidate;
    if (link !== 'ftdi' || !identified || port === undefined || address === undefined) throw error;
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
