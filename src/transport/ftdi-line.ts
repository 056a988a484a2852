import type { UsbDevice } from './usb-devices.js';

// The FT232R's vendor requests, as Linux's ftdi_sio.h documents them.
const REQUESTS = { reset: 0, setFlowControl: 2, setBaudRate: 3, setData: 4 };
const EIGHT_N_ONE = 8;
const TOP_BAUD = 3_000_000;
const MOST_EIGHTHS = 2 ** 17 - 1;
/** The chip's codes for a divisor's fraction, from 0/8 to 7/8. */
const FRACTION_CODES = [0, 3, 2, 4, 1, 5, 6, 7];
const TIMEOUT_MS = 500;
export const MODEM_STATUS_LENGTH = 2;

/** Empties the chip's buffers. With `baud` it also sets that rate, 8N1 and no flow control. */
export async function setFtdiLine(device: UsbDevice, baud: number | undefined): Promise<void> {
  const send = (request: number, value: number, index = 0): Promise<unknown> =>
    device.controlTransferOut(
      { requestType: 'vendor', recipient: 'device', request, value, index },
      new Uint8Array(0),
      TIMEOUT_MS,
    );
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
