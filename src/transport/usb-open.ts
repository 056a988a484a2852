import { GetrndError, messageOf } from '../support/errors.js';
import { openFilesOf, processIds } from '../support/system-files.js';
import { busyError } from './busy.js';
import { readChipId, setFtdiLine } from './ftdi-line.js';
import { lockHolder } from './port-lock.js';
import { BITS_PER_FRAME } from './serial-port.js';
import type { Transport } from './transport.js';
import { findUsbDevice, type UsbDevice } from './usb-devices.js';
import type { LinkKind, UsbFacts } from './usb-facts.js';
import { UsbLink, type ClaimedInterface } from './usb-link.js';

const INTERFACE = 0;

/**
 * Returns whether a USB reset is safe. Windows has none. macOS enumerates the device again, which
 * invalidates our handle and that of any program that has its serial port.
 */
export function canResetUsb(): boolean {
  return process.platform === 'linux';
}

/**
 * Opens a bulk SwiftRNG or an FTDI chip directly, with no serial port between. With `line`, the chip
 * is first reset where the system allows, so that it forgets the rate that a serial driver has set.
 */
export async function openUsb(
  candidate: UsbFacts & { link: LinkKind },
  line?: { baud?: number },
): Promise<Transport> {
  const name = `usb:${candidate.address}`;
  const ftdi = candidate.link === 'ftdi';
  const detach = ftdi && candidate.driver === 'ftdi_sio';
  if (candidate.driver !== undefined && !detach) {
    const program = candidate.driver === 'usbfs';
    throw busyError(name, program ? holderOf(candidate) : `the kernel driver ${candidate.driver}`);
  }
  // Detaching the driver would pull the serial port from under its owner.
  const holder = candidate.port === undefined ? undefined : lockHolder(candidate.port);
  if (holder !== undefined) throw busyError(name, holder);

  const device = await findUsbDevice(candidate, candidate.address);
  try {
    if (device === undefined) throw new Error('it is not on the bus');
    const claimed = await claim(device, detach, ftdi ? line : undefined);
    if (!ftdi) return new UsbLink('usb-bulk', name, claimed);
    const rate = line?.baud && line.baud / BITS_PER_FRAME;
    return new UsbLink('ftdi-usb', name, claimed, await readChipId(device), rate);
  } catch (error) {
    throw openError(name, error);
  }
}

async function claim(
  device: UsbDevice,
  detach: boolean,
  line?: { baud?: number },
): Promise<ClaimedInterface> {
  const undoSteps: (() => Promise<void>)[] = [];
  const release = async (): Promise<void> => {
    // Each step fails on a device that is gone, and the later ones must still be tried.
    for (const undo of undoSteps.toReversed()) await undo().catch(() => undefined);
  };
  try {
    await device.open();
    undoSteps.push(() => device.close());
    const endpoints = await bulkEndpoints(device);
    if (detach) {
      await device.detachKernelDriver(INTERFACE);
      undoSteps.push(() => device.attachKernelDriver(INTERFACE));
    }
    if (line && canResetUsb()) await device.reset().catch(() => undefined);
    await device.claimInterface(INTERFACE);
    undoSteps.push(() => device.releaseInterface(INTERFACE));
    if (line) await setFtdiLine(device, line.baud);
    return { device, ...endpoints, release };
  } catch (error) {
    await release();
    throw error;
  }
}

async function bulkEndpoints(
  device: UsbDevice,
): Promise<Pick<ClaimedInterface, 'input' | 'output'>> {
  let configuration: UsbDevice['configuration'];
  try {
    configuration = device.configuration;
  } catch {
    // macOS leaves a device that has no driver unconfigured.
    await device.selectConfiguration(1);
    configuration = device.configuration;
  }
  const endpoints = configuration?.interfaces
    .find(({ interfaceNumber }) => interfaceNumber === INTERFACE)
    ?.alternate.endpoints.filter(({ type }) => type === 'bulk');
  const input = endpoints?.find(({ direction }) => direction === 'in');
  const output = endpoints?.find(({ direction }) => direction === 'out');
  if (input === undefined || output === undefined) throw new Error('it has no bulk endpoints');
  return { input, output };
}

/** Finds the process that has the USB node open. Direct USB takes no lock, so other users' are not found. */
function holderOf({ node }: UsbFacts): number | undefined {
  return processIds().find((pid) => openFilesOf(pid).some((file) => file === node));
}

/** Classifies a failure to open by its message, because the library's errors have no codes. */
function openError(name: string, cause: unknown): GetrndError {
  const reason = messageOf(cause);
  if (/busy|exclusive access/i.test(reason)) return busyError(name);
  if (/permission|access.*denied|errno 13\b/i.test(reason)) {
    const hint = 'Direct USB needs write access to the device; "getrnd doctor" shows how.';
    return new GetrndError('no-permission', `${name}: permission denied`, hint, { cause });
  }
  const hint = 'Plug the device in again. On Windows, direct USB needs the WinUSB driver.';
  return new GetrndError('no-device', `${name} cannot be opened: ${reason}`, hint, { cause });
}
