import { connect, type Connection, type ConnectOptions } from '../devices/connection.js';
import { GetrndError, hasCode } from '../support/errors.js';
import { openUsb } from '../transport/usb-open.js';
import type { Candidate } from './candidate.js';
import { openLocation } from './locate.js';

/** The device is powered up by the time its serial port has been given up on. */
const SECOND_ROUTE_PATIENCE_MS = 2000;

export type RouteOptions = ConnectOptions & { baud?: number };

/** Writes to the candidate: the caller has made sure that it may. */
export async function connectCandidate(
  candidate: Candidate,
  options: RouteOptions,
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
  options: RouteOptions,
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
