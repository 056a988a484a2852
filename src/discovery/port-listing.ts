import type { SerialPort } from 'serialport';
import { hasCode } from '../support/errors.js';
import { loadSerialBinding } from '../support/native.js';
import { usbAddressOf, listUsbDevices, type UsbDevice } from '../transport/usb-devices.js';
import type { UsbFacts } from '../transport/usb-facts.js';
import { idsOf, mayBeCandidate } from './candidate.js';

type ListedPort = Awaited<ReturnType<typeof SerialPort.list>>[number];

/** The USB ids that a SwiftRNG shares with the vendor's AlphaRNG. */
const SHARED_IDS = '1fc9:8111';

/** Lists devices on macOS and Windows: ports from serialport, strings and the rest from `usb`. */
export async function readPortListing(): Promise<UsbFacts[]> {
  const ports = await (await loadSerialBinding()).list();
  const devices = await listUsbDevices().catch((error: unknown) => {
    if (hasCode(error, 'native-module')) return []; // Serial ports work without `usb`.
    throw error;
  });
  return joinListings(ports, devices, process.platform);
}

/** Pairs ports with USB devices. Never guesses: a wrong pair would mark a foreign port as ours. */
export function joinListings(
  listed: ListedPort[],
  usbDevices: UsbDevice[],
  platform: NodeJS.Platform,
): UsbFacts[] {
  const devices = usbDevices.filter(mayBeCandidate).map(deviceFacts);
  const ports = listed.map((port) => portFacts(port, platform)).filter(mayBeCandidate);
  const freePorts = new Set(withoutSecondDrivers(ports, devices));
  const freeDevices = new Set(devices);
  const units = new Map<UsbFacts, UsbFacts>(
    [...freePorts].map((port) => [port, { ...port, address: undefined }]),
  );

  for (const matches of [hasSameSerial, hasSameAddress, hasNearSerial, mayBeSame]) {
    for (const port of freePorts) {
      const fits = (a: UsbFacts, b: UsbFacts): boolean => idsOf(a) === idsOf(b) && matches(a, b);
      const [device, rival] = [...freeDevices].filter((other) => fits(port, other));
      if (!device || rival || [...freePorts].filter((other) => fits(other, device)).length > 1)
        continue;
      const { manufacturer = port.manufacturer, usbSerial = port.usbSerial } = device;
      units.set(port, { ...device, port: port.port, manufacturer, usbSerial });
      freePorts.delete(port);
      freeDevices.delete(device);
    }
  }

  // An unpaired port may belong to any of several devices, so give it only the strings that they all share.
  const unpaired = [...freeDevices];
  for (const port of freePorts) {
    const possible = unpaired.filter(
      (device) =>
        idsOf(device) === idsOf(port) && (mayBeSame(port, device) || hasSameSerial(port, device)),
    );
    const [first] = possible;
    if (first === undefined) continue;
    const isAlike = possible.every(
      ({ product, manufacturer }) =>
        product === first.product && manufacturer === first.manufacturer,
    );
    const shared = isAlike
      ? { product: first.product, manufacturer: first.manufacturer ?? port.manufacturer }
      : { needsName: true };
    Object.assign(units.get(port)!, shared);
    freeDevices.delete(possible.find((device) => freeDevices.has(device))!);
  }
  for (const unit of units.values())
    unit.needsName ||= idsOf(unit) === SHARED_IDS && unit.product === undefined;
  return [...units.values(), ...freeDevices];
}

/** Keeps one port for each chip. On macOS, Apple's driver and FTDI's can each create one. */
function withoutSecondDrivers(ports: UsbFacts[], devices: UsbFacts[]): UsbFacts[] {
  const isOneChip = (a: UsbFacts, b: UsbFacts): boolean => {
    if (idsOf(a) !== idsOf(b)) return false;
    if (a.address !== undefined && b.address !== undefined) return a.address === b.address;
    // Cheap adapters share serial numbers.
    return hasSameSerial(a, b) && devices.filter((device) => hasSameSerial(a, device)).length === 1;
  };
  return ports.filter(
    (port, index) => !ports.slice(0, index).some((other) => isOneChip(port, other)),
  );
}

function hasSameSerial(port: UsbFacts, device: UsbFacts): boolean {
  return (
    port.usbSerial !== undefined && port.usbSerial.toUpperCase() === device.usbSerial?.toUpperCase()
  );
}

/** Matches serial numbers that differ by the channel letter that FTDI's Windows driver appends. */
function hasNearSerial({ usbSerial: a }: UsbFacts, { usbSerial: b }: UsbFacts): boolean {
  if (a === undefined || b === undefined) return false;
  return a.toUpperCase() === `${b.toUpperCase()}A` || b.toUpperCase() === `${a.toUpperCase()}A`;
}

function hasSameAddress(port: UsbFacts, device: UsbFacts): boolean {
  return port.address !== undefined && port.address === device.address;
}

function mayBeSame(port: UsbFacts, device: UsbFacts): boolean {
  return port.usbSerial === undefined || device.usbSerial === undefined;
}

function portFacts(port: ListedPort, platform: NodeJS.Platform): UsbFacts {
  return {
    vendorId: parseInt(port.vendorId ?? '', 16),
    productId: parseInt(port.productId ?? '', 16),
    // On macOS the dial-in name waits for a carrier; the call-out name does not.
    port: port.path.replace(/^\/dev\/tty\./, '/dev/cu.'),
    address: platform === 'darwin' ? addressAt(port.locationId) : undefined,
    // Windows gives the maker of the driver here, not of the device.
    manufacturer: platform === 'win32' ? undefined : port.manufacturer,
    usbSerial: realSerial(port.serialNumber),
  };
}

/** Converts a macOS location id: two hex digits for the bus, then one for each hub port. */
function addressAt(locationId: string | undefined): string | undefined {
  const [, bus, ports] = /^(?:0x)?([\da-f]{2})([\da-f]{6})$/i.exec(locationId ?? '') ?? [];
  const chain = [...(ports ?? '').replace(/0+$/, '')].map((digit) => parseInt(digit, 16));
  return bus && usbAddressOf({ bus: bus.toLowerCase(), ports: chain });
}

/** Discards the instance id, such as 5&1f2e&0&3, that Windows gives for a missing serial number. */
function realSerial(text: string | undefined): string | undefined {
  return !text || text.includes('&') ? undefined : text;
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
    address: usbAddressOf(device),
    manufacturer: text('manufacturerName'),
    product: text('productName'),
    usbSerial: realSerial(text('serialNumber')),
  };
}
