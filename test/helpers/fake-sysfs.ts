import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export interface FakeUsbEntry {
  ids: string;
  product?: string;
  serial?: string;
  driver?: string;
  /** The name under /dev, and the pseudo-terminal behind it. */
  tty?: [name: string, path: string];
}

/** Lays out one device under `root` as Linux does. */
export function addToSysfs(root: string, address: string, entry: FakeUsbEntry) {
  const { ids, product, serial, driver, tty } = entry;
  const [idVendor, idProduct] = ids.split(':');
  const device = join(root, 'sys/bus/usb/devices', address);
  const usbInterface = `${device}:1.0`;
  for (const folder of [device, usbInterface, join(root, 'dev')])
    mkdirSync(folder, { recursive: true });
  for (const [name, value] of Object.entries({ idVendor, idProduct, product, serial })) {
    if (value !== undefined) writeFileSync(join(device, name), `${value}\n`);
  }
  if (driver) symlinkSync(`../../drivers/${driver}`, join(usbInterface, 'driver'));
  if (!tty) return;
  mkdirSync(join(usbInterface, driver === 'cdc_acm' ? 'tty' : '', tty[0]), { recursive: true });
  symlinkSync(tty[1], join(root, 'dev', tty[0]));
}
