import type { UsbDevice } from './usb-devices.js';

// FTDI does not document how to read the id. These constants follow libftdi's ftdi_read_chipid.
const READ_EEPROM = { requestType: 'vendor', recipient: 'device', request: 0x90, value: 0 };
const ID_WORDS = [0x43, 0x44];
/** Where each bit of a stored byte belongs, from bit 0 up. */
const BIT_PLACES = [1, 6, 0, 7, 3, 4, 2, 5];
const MASK = [0xa5, 0xf0, 0xf7, 0xd1];
const TIMEOUT_MS = 200;

/** Returns the FTDIChip-ID in hex, or undefined if the chip does not answer. */
export async function readChipId(device: UsbDevice): Promise<string | undefined> {
  const stored: number[] = [];
  for (const index of ID_WORDS) {
    const setup = { ...READ_EEPROM, index };
    const reply = await device.controlTransferIn(setup, 2, TIMEOUT_MS).catch(() => undefined);
    if (reply?.data?.byteLength !== 2) return undefined;
    stored.push(reply.data.getUint8(0), reply.data.getUint8(1));
  }
  const id = stored.map((byte, at) =>
    BIT_PLACES.reduce((value, place, bit) => value ^ (((byte >> bit) & 1) << place), MASK[at]!),
  );
  return Buffer.from(id).toString('hex').toUpperCase();
}
