export type LinkKind = 'cdc' | 'bulk' | 'ftdi' | 'kernel';

/** What the operating system says of one USB device. */
export interface UsbFacts {
  vendorId: number;
  productId: number;
  /** BUS-PORT, such as `1-4.2`. */
  address?: string;
  /** The file that direct USB opens, on Linux. */
  node?: string;
  /** Its serial port, or the node that its kernel module makes. */
  port?: string;
  /** The kernel driver bound to interface 0, on Linux. */
  driver?: string;
  manufacturer?: string;
  product?: string;
  usbSerial?: string;
  /** Set if this may be another TectroLabs product: its serial number or port must say SWRNG. */
  needsName?: boolean;
}
