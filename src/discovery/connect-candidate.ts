import { connect, type Connection } from '../devices/connection.js';
import type { StreamConnection } from '../devices/streams/connection.js';
import { kernelGeneratorAt } from '../devices/streams/kernel.js';
import { GetrndError, hasCode } from '../support/errors.js';
import { DEFAULT_BAUD } from '../transport/serial-port.js';
import { openUsb } from '../transport/usb-open.js';
import type { Candidate } from './candidate.js';
import { connectGenerator, type StreamOptions } from './connect-stream.js';
import { findCandidates } from './find.js';
import { candidateAt, openLocation, portOf } from './locate.js';

/** One question's worth. */
const TRY_MS = 1000;
/** They outlast a TL's 5 s of power-up. */
const ROUNDS_FROM_COLD = 3;

export type RouteOptions = StreamOptions & {
  /** Also ask unidentified ports. */
  probe?: boolean;
  anyMaker?: boolean;
};

export type AnyConnection = Connection | StreamConnection;

/** Writes to the candidate: the caller has made sure that it may. */
export async function connectCandidate(
  candidate: Candidate,
  options: RouteOptions,
): Promise<AnyConnection> {
  const { generator, port } = candidate;
  if (generator && options.anyMaker === false)
    throw new GetrndError(
      'no-device',
      `${portOf(candidate)} is a ${generator.model}, and not one of TectroLabs' units`,
    );
  if (generator) return connectGenerator(generator, port, options, candidate);
  if (candidate.link === 'ftdi' && candidate.port === undefined)
    return connectDirectly(candidate, options);
  try {
    return await connect(await openLocation({ kind: 'candidate', candidate }, options), options);
  } catch (error) {
    // A port that was only probed is most likely a stranger's.
    return connectDirectlyAfter(
      error,
      candidate.identified || !options.probe ? candidate : undefined,
      options,
    );
  }
}

export async function connectPort(path: string, options: RouteOptions): Promise<AnyConnection> {
  const candidate = candidateAt(path, await findCandidates().catch(() => []));
  const generator = candidate?.generator ?? kernelGeneratorAt(path);
  if (generator) return connectGenerator(generator, path, options, candidate);
  try {
    return await connect(await openLocation({ kind: 'port', path }, options), options);
  } catch (error) {
    return connectDirectlyAfter(error, candidate, options);
  }
}

/** Nobody knows a TL's baud rate. The vendor's driver sets none, so that is tried first, then ours. */
export async function connectDirectly(
  candidate: Candidate,
  options: RouteOptions,
  rounds = ROUNDS_FROM_COLD,
): Promise<Connection> {
  if (candidate.link !== 'ftdi') return connect(await openUsb(candidate), options);
  for (let tried = 0; ; tried++) {
    const baud = tried % 2 === 0 ? undefined : (options.baud ?? DEFAULT_BAUD);
    const line = baud === undefined ? 'no baud rate set' : `${baud} baud`;
    options.notify({
      kind: 'trace',
      message: `usb:${candidate.address}: resetting the chip, ${line}`,
    });
    try {
      return await connect(await openUsb(candidate, { baud }), options, TRY_MS);
    } catch (error) {
      if (!isUnanswered(error) || tried + 1 === 2 * rounds) throw error;
    }
  }
}

async function connectDirectlyAfter(
  serialError: unknown,
  candidate: Candidate | undefined,
  options: RouteOptions,
): Promise<Connection> {
  if (candidate?.link !== 'ftdi' || candidate.address === undefined || !isUnanswered(serialError))
    throw serialError;
  options.notify({ kind: 'warning', message: `${serialError.message}; trying direct USB` });
  try {
    // The device is powered up by the time its serial port has been given up on.
    return await connectDirectly(candidate, options, 1);
  } catch (error) {
    if (!(error instanceof GetrndError) || error.code === 'device-status') throw error;
    const message = `${serialError.message}. Direct USB failed too: ${error.message}`;
    throw new GetrndError(serialError.code, message, serialError.hint, { cause: error });
  }
}

function isUnanswered(error: unknown): error is GetrndError {
  return hasCode(error, 'link-silent', 'link-garbled');
}
