import { hasCode } from '../support/errors.js';
import { loadSerialPort } from '../support/native.js';
import { addressOf, listUsbDevices, type UsbDevice } from '../transport/usb-devices.js';
import type { UsbFacts } from '../transport/usb-facts.js';
import { linkOf } from './candidate.js';

interface ListedPort {
  path: string;
  vendorId?: string;
  productId?: string;
  serialNumber?: string;
  manufacturer?: string;
}

/** macOS and Windows. serialport knows the ports, and `usb` the strings and the portless devices. */
export async function readPortListing(): Promise<UsbFacts[]> {
  const ports = await (await loadSerialPort()).list();
  const devices = await listUsbDevices().catch((error: unknown) => {
    if (hasCode(error, 'native-module')) return []; // Serial ports work without it.
    throw error;
  });
  return joinListings(ports, devices, process.platform);
}

export function joinListings(
  ports: ListedPort[],
  devices: UsbDevice[],
  platform: NodeJS.Platform,
): UsbFacts[] {
  const onBus = devices
    .filter(({ vendorId, productId }) => linkOf(vendorId, productId) !== undefined)
    .map(deviceFacts);
  const withPorts = ports.map((port) => portFacts(port, platform));
  const portless = new Set(onBus);
  const joined = withPorts.map((port) => {
    const [device, ...rivals] = onBus.filter((other) => isSameUnit(port, other));
    // A wrong pairing would lend a generator's strings to a stranger's port, so never guess.
    if (device === undefined || rivals.length > 0) return port;
    if (withPorts.filter((other) => isSameUnit(other, device)).length > 1) return port;
    portless.delete(device);
    return { ...device, port: port.port, manufacturer: device.manufacturer ?? port.manufacturer };
  });
  return [...joined, ...portless];
}

function isSameUnit(a: UsbFacts, b: UsbFacts): boolean {
  return (
    a.vendorId === b.vendorId &&
    a.productId === b.productId &&
    a.usbSerial?.toUpperCase() === b.usbSerial?.toUpperCase()
  );
}

function portFacts(port: ListedPort, platform: NodeJS.Platform): UsbFacts {
  return {
    vendorId: parseInt(port.vendorId ?? '', 16),
    productId: parseInt(port.productId ?? '', 16),
    // On macOS the dial-in name waits for a carrier; the call-out name does not.
    port: port.path.replace(/^\/dev\/tty\./, '/dev/cu.'),
    // Windows gives the maker of the driver here, not of the device.
    manufacturer: platform === 'win32' ? undefined : port.manufacturer,
    usbSerial: port.serialNumber,
  };
}

function deviceFacts(device: UsbDevice): UsbFacts {
  const text = (name: 'manufacturerName' | 'productName' | 'serialNumber'): string | undefined => {
    try {
      return device[name] ?? undefined;
    } catch {
      return undefined; // A string that the system has not cached needs access to the device.
    }
  };
  return {
    vendorId: device.vendorId,
    productId: device.productId,
    address: addressOf(device),
    manufacturer: text('manufacturerName'),
    product: text('productName'),
    usbSerial: text('serialNumber'),
  };
}
