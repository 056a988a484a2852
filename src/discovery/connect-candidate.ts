import { connect, type Connection } from '../devices/connection.js';
import type { StreamConnection } from '../devices/streams/connection.js';
import { kernelGeneratorAt } from '../devices/streams/kernel.js';
import { GetrndError, hasCode } from '../support/errors.js';
import { grouped } from '../support/sizes.js';
import { chipRateFor } from '../transport/ftdi-line.js';
import { DEFAULT_BAUD } from '../transport/serial-port.js';
import { canResetUsb, openUsb } from '../transport/usb-open.js';
import type { Candidate } from './candidate.js';
import { connectGenerator, type StreamOptions } from './connect-stream.js';
import { findCandidates } from './find.js';
import { candidateAt, openLocation, portOf } from './locate.js';

/** One question's worth. */
const TRY_MS = 1000;
/** They outlast a TL's 5 s of power-up. */
const ROUNDS_FROM_COLD = 3;
/** A serial line works with its two ends so far apart. */
const BAUD_TOLERANCE = 0.03;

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
  options = atChipRate(candidate, options);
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
  options = atChipRate(candidate, options);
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
  const { baud: rate = DEFAULT_BAUD } = atChipRate(candidate, options);
  for (let tried = 0; ; tried++) {
    const isLast = tried + 1 === 2 * rounds;
    // Only a reset undoes a rate.
    const baud = (canResetUsb() ? tried % 2 === 1 : isLast) ? rate : undefined;
    const line = baud === undefined ? 'no baud rate set' : `${baud} baud`;
    options.notify({
      kind: 'trace',
      message: `usb:${candidate.address}: ${canResetUsb() ? 'resetting' : 'opening'} the chip, ${line}`,
    });
    try {
      return await connect(await openUsb(candidate, { baud }), options, TRY_MS);
    } catch (error) {
      if (!isUnanswered(error) || isLast) throw error;
    }
  }
}

/** Given a rate that the chip lacks, the drivers choose another without a word. */
function atChipRate(candidate: Candidate | undefined, options: RouteOptions): RouteOptions {
  if (candidate?.link !== 'ftdi' || options.baud === undefined) return options;
  const baud = chipRateFor(options.baud);
  if (Math.abs(baud / options.baud - 1) <= BAUD_TOLERANCE) return options;
  const message = `${portOf(candidate)}: its FTDI chip has no rate of ${grouped(options.baud)} baud, and runs at ${grouped(baud)}`;
  options.notify({ kind: 'warning', message });
  return { ...options, baud };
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
