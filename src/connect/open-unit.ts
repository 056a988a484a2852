import { hasBadLink } from '../core/index.js';
import { identifyDevice, type DeviceLink } from '../devices/link.js';
import type { StreamLink } from '../devices/streams/link.js';
import { kernelGeneratorAt } from '../devices/streams/hwrng.js';
import { GetrndError, hasCode } from '../support/errors.js';
import { grouped } from '../support/sizes.js';
import { chipRateFor } from '../transport/ftdi-line.js';
import { DEFAULT_BAUD } from '../transport/serial-port.js';
import { canResetUsb, openUsb } from '../transport/usb-open.js';
import type { Candidate } from '../discovery/candidate.js';
import { openGenerator } from './open-generator.js';
import { findCandidates } from '../discovery/find.js';
import { candidateAt, portOf } from '../discovery/locate.js';
import { openTransport } from './open-transport.js';
import type { Settings } from './settings.js';

/** The time for one identifying command. */
const TRY_MS = 1000;
/** Enough rounds to wait out the 5 s that a TL may take to power up. */
const ROUNDS_FROM_COLD = 3;
/** A serial line still works when the baud rates of its ends differ by this share. */
const BAUD_TOLERANCE = 0.03;

export type Link = DeviceLink | StreamLink;

/** Opens a USB device and asks what it is. That writes to it, so the caller must have checked that it may. */
export async function openUnit(candidate: Candidate, settings: Settings): Promise<Link> {
  const { generator, port } = candidate;
  if (generator && settings.anyMaker === false)
    throw new GetrndError(
      'no-device',
      `${portOf(candidate)} is a ${generator.model}, and not one of TectroLabs' units`,
    );
  if (generator) return openGenerator(generator, port, settings, candidate);
  settings = atChipRate(candidate, settings);
  if (candidate.link === 'ftdi' && candidate.port === undefined)
    return openUnitOverUsb(candidate, settings);
  try {
    const transport = await openTransport({ kind: 'candidate', candidate }, settings);
    return await identifyDevice(transport, settings);
  } catch (error) {
    // A port that was only probed is probably not a generator, so do not take it from its driver for direct USB.
    const ours = candidate.identified || !settings.probe ? candidate : undefined;
    return fallBackToUsb(error, ours, settings).catch(suggestStream(port, candidate));
  }
}

export async function openUnitOnPort(path: string, settings: Settings): Promise<Link> {
  const candidate = candidateAt(path, await findCandidates().catch(() => []));
  const generator = candidate?.generator ?? kernelGeneratorAt(path);
  if (generator) return openGenerator(generator, path, settings, candidate);
  settings = atChipRate(candidate, settings);
  try {
    return await identifyDevice(await openTransport({ kind: 'port', path }, settings), settings);
  } catch (error) {
    return fallBackToUsb(error, candidate, settings).catch(suggestStream(path, candidate));
  }
}

/** Opens a unit by direct USB. A TL is tried with no baud rate set, as the vendor does, and then with ours. */
export async function openUnitOverUsb(
  candidate: Candidate,
  settings: Settings,
  rounds = ROUNDS_FROM_COLD,
): Promise<DeviceLink> {
  if (candidate.link !== 'ftdi') return identifyDevice(await openUsb(candidate), settings);
  const { baud: rate = DEFAULT_BAUD } = atChipRate(candidate, settings);
  for (let tried = 0; ; tried++) {
    const isLast = tried + 1 === 2 * rounds;
    // A rate stays set until a USB reset. Where we cannot reset, set it only on the last try.
    const baud = (canResetUsb() ? tried % 2 === 1 : isLast) ? rate : undefined;
    const line = baud === undefined ? 'no baud rate set' : `${baud} baud`;
    settings.notify({
      kind: 'trace',
      message: `usb:${candidate.address}: ${canResetUsb() ? 'resetting' : 'opening'} the chip, ${line}`,
    });
    try {
      return await identifyDevice(await openUsb(candidate, { baud }), settings, TRY_MS);
    } catch (error) {
      if (!hasBadLink(error) || isLast) throw error;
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

async function fallBackToUsb(
  serialError: unknown,
  candidate: Candidate | undefined,
  settings: Settings,
): Promise<DeviceLink> {
  if (candidate?.link !== 'ftdi' || candidate.address === undefined || !hasBadLink(serialError))
    throw serialError;
  settings.notify({ kind: 'warning', message: `${serialError.message}; trying direct USB` });
  try {
    // The device is powered up by the time its serial port has been given up on.
    return await openUnitOverUsb(candidate, settings, 1);
  } catch (error) {
    if (!(error instanceof GetrndError) || error.code === 'device-status') throw error;
    const message = `${serialError.message}. Direct USB failed too: ${error.message}`;
    throw new GetrndError(serialError.code, message, serialError.hint, { cause: error });
  }
}

/** Returns a handler that rethrows. If an unknown port sent garbled bytes, it suggests that the port streams. */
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
