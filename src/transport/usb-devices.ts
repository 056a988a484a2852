import { loadUsb } from '../support/native.js';

export interface UsbEndpoint {
  endpointNumber: number;
  direction: string;
  type: string;
  packetSize: number;
}

/** The part of a `usb` device that we use. The package's types leave out the time-out argument. */
export interface UsbDevice {
  vendorId: number;
  productId: number;
  bus: string;
  ports: number[];
  manufacturerName: string | null;
  productName: string | null;
  serialNumber: string | null;
  configuration?: {
    interfaces: { interfaceNumber: number; alternate: { endpoints: UsbEndpoint[] } }[];
  };
  open(): Promise<void>;
  close(): Promise<void>;
  reset(): Promise<void>;
  selectConfiguration(value: number): Promise<void>;
  claimInterface(index: number): Promise<void>;
  releaseInterface(index: number): Promise<void>;
  detachKernelDriver(index: number): Promise<void>;
  attachKernelDriver(index: number): Promise<void>;
  controlTransferIn(setup: object, length: number, timeoutMs: number): Promise<{ data?: DataView }>;
  controlTransferOut(setup: object, bytes: Uint8Array, timeoutMs: number): Promise<unknown>;
  transferIn(endpoint: number, length: number, timeoutMs: number): Promise<{ data?: DataView }>;
  transferOut(endpoint: number, bytes: Uint8Array, timeoutMs: number): Promise<unknown>;
}

export async function listUsbDevices(): Promise<UsbDevice[]> {
  const usb = await loadUsb();
  // Listing rejects on a host with no USB.
  return (await usb.getDevices().catch(() => [])) as unknown as UsbDevice[];
}

export async function findUsbDevice(
  { vendorId, productId }: Pick<UsbDevice, 'vendorId' | 'productId'>,
  address: string | undefined,
): Promise<UsbDevice | undefined> {
  return (await listUsbDevices()).find(
    (found) =>
      usbAddressOf(found) === address &&
      found.vendorId === vendorId &&
      found.productId === productId,
  );
}

/** Returns BUS-PORT as Linux writes it, such as `1-4.2`. */
export function usbAddressOf({ bus, ports }: Pick<UsbDevice, 'bus' | 'ports'>): string {
  return `${bus.replace(/^0+(?=\d+$)/, '')}-${ports.join('.')}`;
}
