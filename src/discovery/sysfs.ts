import { readlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { list, readText, unlessGone } from '../support/system-files.js';
import type { UsbFacts } from '../transport/usb-facts.js';

/** Lists USB devices on Linux. serialport's listing needs udev, which containers often lack. */
export function readSysfs(root = '/'): UsbFacts[] {
  const bus = join(root, 'sys/bus/usb/devices');
  const entries = list(bus);
  return entries
    .filter((entry) => /^\d+-[\d.]+$/.test(entry))
    .map((address) => {
      const attribute = (name: string): string | undefined =>
        readText(join(bus, address, name))?.trim();
      const number = (name: string): string => (attribute(name) ?? '').padStart(3, '0');
      const interfaces = entries
        .filter((entry) => entry.startsWith(`${address}:`))
        .map((entry) => join(bus, entry));
      const tty = interfaces.flatMap(nodesOf)[0];
      const first = interfaces.find((path) => path.endsWith('.0'));
      return {
        vendorId: parseInt(attribute('idVendor') ?? '', 16),
        productId: parseInt(attribute('idProduct') ?? '', 16),
        address,
        node: join(root, 'dev/bus/usb', number('busnum'), number('devnum')),
        port: tty && join(root, 'dev', tty),
        driver: first && unlessGone(() => basename(readlinkSync(join(first, 'driver')))),
        manufacturer: attribute('manufacturer'),
        product: attribute('product'),
        usbSerial: attribute('serial'),
      };
    });
}

/** Finds an interface's device nodes: cdc_acm's in `tty/`, chaoskey's in `usbmisc/`, ftdi_sio's directly in it. */
function nodesOf(usbInterface: string): string[] {
  const names = ['tty', 'usbmisc', ''].flatMap((folder) => list(join(usbInterface, folder)));
  return names.filter((name) => /^(tty[A-Z]+|chaoskey)\d+$/.test(name));
}
