/** How a device's data is laid out in the packets of its bulk IN endpoint. */
export interface UsbFraming {
  /** The bytes at the start of each packet that are not data. */
  headerLength: number;
  payload(transfer: Uint8Array, packetSize: number): Uint8Array;
}

export const plainFraming: UsbFraming = { headerLength: 0, payload: (transfer) => transfer };

const MODEM_STATUS_LENGTH = 2;

/** An FTDI chip begins every packet with its modem status, and when idle sends that alone. */
export const ftdiFraming: UsbFraming = {
  headerLength: MODEM_STATUS_LENGTH,
  payload(transfer, packetSize) {
    const parts: Uint8Array[] = [];
    for (let start = 0; start < transfer.length; start += packetSize) {
      parts.push(transfer.subarray(start + MODEM_STATUS_LENGTH, start + packetSize));
    }
    return Buffer.concat(parts);
  },
};
