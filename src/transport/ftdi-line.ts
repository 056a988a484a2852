import type { UsbDevice } from './usb-devices.js';

// The FT232R's vendor requests, as Linux's ftdi_sio.h documents them.
const VENDOR = { requestType: 'vendor', recipient: 'device' };
const REQUESTS = { reset: 0, setFlowControl: 2, setBaudRate: 3, setData: 4 };
const EIGHT_N_ONE = 8;
const TOP_BAUD = 3_000_000;
const MOST_EIGHTHS = 2 ** 17 - 1;
/** The chip's codes for a divisor's fraction, from 0/8 to 7/8. */
const FRACTION_CODES = [0, 3, 2, 4, 1, 5, 6, 7];
const TIMEOUT_MS = 500;
export const MODEM_STATUS_LENGTH = 2;

// FTDI does not document how to read the id. These constants follow libftdi's ftdi_read_chipid.
const READ_EEPROM = { ...VENDOR, request: 0x90, value: 0 };
const ID_WORDS = [0x43, 0x44];
/** Where each bit of a stored byte belongs, from bit 0 up. */
const BIT_PLACES = [1, 6, 0, 7, 3, 4, 2, 5];
const MASK = [0xa5, 0xf0, 0xf7, 0xd1];
const ID_TIMEOUT_MS = 200;

/** Empties the chip's buffers. With `baud` it also sets that rate, 8N1 and no flow control. */
export async function setFtdiLine(device: UsbDevice, baud: number | undefined): Promise<void> {
  const send = (request: number, value: number, index = 0): Promise<unknown> =>
    device.controlTransferOut({ ...VENDOR, request, value, index }, new Uint8Array(0), TIMEOUT_MS);
  await send(REQUESTS.reset, 0);
  if (baud === undefined) return;
  const divisor = divisorFor(baud);
  await send(REQUESTS.setBaudRate, divisor & 0xffff, divisor >> 16);
  await send(REQUESTS.setData, EIGHT_N_ONE);
  await send(REQUESTS.setFlowControl, 0);
}

/** Returns the nearest baud rate that the chip supports. */
export function chipRateFor(baud: number): number {
  return Math.round((8 * TOP_BAUD) / eighthsFor(baud));
}

/** Returns the divisor of the top rate, in eighths. Below 2 the chip has only 1 and 1.5. */
function eighthsFor(baud: number): number {
  const eighths = Math.round((8 * TOP_BAUD) / baud);
  if (eighths < 14) return eighths < 10 ? 8 : 12;
  return Math.min(Math.max(16, eighths), MOST_EIGHTHS);
}

function divisorFor(baud: number): number {
  const eighths = eighthsFor(baud);
  // The divisors 1 and 1.5 are written 0 and 1.
  if (eighths < 16) return eighths === 8 ? 0 : 1;
  return (eighths >> 3) | (FRACTION_CODES[eighths & 7]! << 14);
}

/** Drops the modem status that begins every packet. An idle chip sends that alone. */
export function ftdiPayload(transfer: Uint8Array, packetSize: number): Uint8Array {
  const parts: Uint8Array[] = [];
  for (let start = 0; start < transfer.length; start += packetSize) {
    parts.push(transfer.subarray(start + MODEM_STATUS_LENGTH, start + packetSize));
  }
  return Buffer.concat(parts);
}

/** Returns the FTDIChip-ID in hex, or undefined if the chip does not answer. */
export async function readChipId(device: UsbDevice): Promise<string | undefined> {
  const stored: number[] = [];
  for (const index of ID_WORDS) {
    const setup = { ...READ_EEPROM, index };
    const reply = await device.controlTransferIn(setup, 2, ID_TIMEOUT_MS).catch(() => undefined);
    if (reply?.data?.byteLength !== 2) return undefined;
    stored.push(reply.data.getUint8(0), reply.data.getUint8(1));
  }
  const id = stored.map((byte, at) =>
    BIT_PLACES.reduce((value, place, bit) => value ^ (((byte >> bit) & 1) << place), MASK[at]!),
  );
  return Buffer.from(id).toString('hex').toUpperCase();
}
