import { connect, type DeviceLink } from '../devices/link.js';
import type { StreamLink } from '../devices/streams/link.js';
import { kernelGeneratorAt } from '../devices/streams/hwrng.js';
import { GetrndError, hasCode } from '../support/errors.js';
import { grouped } from '../support/sizes.js';
import { chipRateFor } from '../transport/ftdi-line.js';
import { DEFAULT_BAUD } from '../transport/serial-port.js';
import { canResetUsb, openUsb } from '../transport/usb-open.js';
import type { Candidate } from '../discovery/candidate.js';
import { connectGenerator } from './open-generator.js';
import { findCandidates } from '../discovery/find.js';
import { candidateAt, portOf } from '../discovery/locate.js';
import { openTransport } from './open-transport.js';
import type { Settings } from './settings.js';

/** The time for one identifying command. */
const TRY_MS = 1000;
/** So many rounds of tries outlast a TL's 5 s of power-up. */
const ROUNDS_FROM_COLD = 3;
/** A serial line still works when the baud rates of its ends differ by this share. */
const BAUD_TOLERANCE = 0.03;

export type Link = DeviceLink | StreamLink;

/** Writes to the candidate: the caller has made sure that it may. */
export async function connectCandidate(candidate: Candidate, settings: Settings): Promise<Link> {
  const { generator, port } = candidate;
  if (generator && settings.anyMaker === false)
    throw new GetrndError(
      'no-device',
      `${portOf(candidate)} is a ${generator.model}, and not one of TectroLabs' units`,
    );
  if (generator) return connectGenerator(generator, port, settings, candidate);
  settings = atChipRate(candidate, settings);
  if (candidate.link === 'ftdi' && candidate.port === undefined)
    return connectDirectly(candidate, settings);
  try {
    return await connect(await openTransport({ kind: 'candidate', candidate }, settings), settings);
  } catch (error) {
    // A port that was only probed is most likely a stranger's.
    return connectDirectlyAfter(
      error,
      candidate.identified || !settings.probe ? candidate : undefined,
      settings,
    ).catch(suggestStream(port, candidate));
  }
}

export async function connectPort(path: string, settings: Settings): Promise<Link> {
  const candidate = candidateAt(path, await findCandidates().catch(() => []));
  const generator = candidate?.generator ?? kernelGeneratorAt(path);
  if (generator) return connectGenerator(generator, path, settings, candidate);
  settings = atChipRate(candidate, settings);
  try {
    return await connect(await openTransport({ kind: 'port', path }, settings), settings);
  } catch (error) {
    return connectDirectlyAfter(error, candidate, settings).catch(suggestStream(path, candidate));
  }
}

/** Connects by direct USB. A TL's baud rate is unknown, so it tries none, as the vendor does, and ours. */
export async function connectDirectly(
  candidate: Candidate,
  settings: Settings,
  rounds = ROUNDS_FROM_COLD,
): Promise<DeviceLink> {
  if (candidate.link !== 'ftdi') return connect(await openUsb(candidate), settings);
  const { baud: rate = DEFAULT_BAUD } = atChipRate(candidate, settings);
  for (let tried = 0; ; tried++) {
    const isLast = tried + 1 === 2 * rounds;
    // Only a reset undoes a rate.
    const baud = (canResetUsb() ? tried % 2 === 1 : isLast) ? rate : undefined;
    const line = baud === undefined ? 'no baud rate set' : `${baud} baud`;
    settings.notify({
      kind: 'trace',
      message: `usb:${candidate.address}: ${canResetUsb() ? 'resetting' : 'opening'} the chip, ${line}`,
    });
    try {
      return await connect(await openUsb(candidate, { baud }), settings, TRY_MS);
    } catch (error) {
      if (!isUnanswered(error) || isLast) throw error;
    }
  }
}

/** Warns of a baud rate that the FTDI chip lacks, since its drivers pick another in silence. */
function atChipRate(candidate: Candidate | undefined, settings: Settings): Settings {
  if (candidate?.link !== 'ftdi' || settings.baud === undefined) return settings;
  const baud = chipRateFor(settings.baud);
  if (Math.abs(baud / settings.baud - 1) <= BAUD_TOLERANCE) return settings;
  const message = `${portOf(candidate)}: its FTDI chip has no rate of ${grouped(settings.baud)} baud, and runs at ${grouped(baud)}`;
  settings.notify({ kind: 'warning', message });
  return { ...settings, baud };
}

async function connectDirectlyAfter(
  serialError: unknown,
  candidate: Candidate | undefined,
  settings: Settings,
): Promise<DeviceLink> {
  if (candidate?.link !== 'ftdi' || candidate.address === undefined || !isUnanswered(serialError))
    throw serialError;
  settings.notify({ kind: 'warning', message: `${serialError.message}; trying direct USB` });
  try {
    // The device is powered up by the time its serial port has been given up on.
    return await connectDirectly(candidate, settings, 1);
  } catch (error) {
    if (!(error instanceof GetrndError) || error.code === 'device-status') throw error;
    const message = `${serialError.message}. Direct USB failed too: ${error.message}`;
    throw new GetrndError(serialError.code, message, serialError.hint, { cause: error });
  }
}

/** Returns a handler that rethrows an error. A strange port that talks nonsense most likely streams. */
function suggestStream(
  port: string | undefined,
  candidate: Candidate | undefined,
): (error: unknown) => never {
  return (error) => {
    if (port === undefined || candidate?.identified || !hasCode(error, 'link-garbled')) throw error;
    // The flags go in the message, because `list` and waiting commands print no hints.
    const message = `${error.message}; if it only streams, try "-d stream:${port}", or for a TrueRNG "-d truerng:${port}"`;
    const hint = 'If it is a TL or a SwiftRNG, report the output of "getrnd hardware-report".';
    throw new GetrndError(error.code, message, hint, { cause: error });
  };
}

function isUnanswered(error: unknown): error is GetrndError {
  return hasCode(error, 'link-silent', 'link-garbled');
}
