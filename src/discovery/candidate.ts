import type { StreamGenerator } from '../devices/streams/generator.js';
import { USB_GENERATORS } from '../devices/streams/generators.js';
import { printable } from '../support/printable.js';
import type { LinkKind, UsbFacts } from '../transport/usb-facts.js';

/** A USB device that may be a generator. Finding one sends it nothing. */
export interface Candidate extends UsbFacts {
  link: LinkKind;
  /** Whether it may be written to without the user's say-so. */
  identified: boolean;
  /** Set for another maker's. */
  generator?: StreamGenerator;
}

/** TectroLabs' own. */
export const LINKS: Record<string, LinkKind> = {
  '0403:6001': 'ftdi',
  '1fc9:8110': 'bulk',
  '1fc9:8111': 'cdc',
  '3975:0001': 'cdc',
  '3975:0002': 'cdc',
  '3975:0003': 'cdc',
  '3975:0004': 'cdc',
};

/** What a USB device says of itself, as text that is safe to print. */
export interface UsbIdentity {
  /** Vendor and product, as `0403:6001`. */
  ids: string;
  manufacturer: string | null;
  product: string | null;
  serial: string | null;
}

export function idsOf({ vendorId, productId }: UsbFacts): string {
  return [vendorId, productId].map((id) => id.toString(16).padStart(4, '0')).join(':');
}

export function usbIdentityOf(facts: UsbFacts): UsbIdentity {
  const text = (value: string | undefined): string | null =>
    value === undefined ? null : printable(value);
  const { manufacturer, product, usbSerial } = facts;
  return {
    ids: idsOf(facts),
    manufacturer: text(manufacturer),
    product: text(product),
    serial: text(usbSerial),
  };
}

export function toCandidate(facts: UsbFacts): Candidate | undefined {
  const generator = USB_GENERATORS.find(({ usb }) => usb?.[idsOf(facts)]);
  if (generator) {
    const link = generator.kernelModule ? 'kernel' : 'cdc';
    return { ...facts, link, identified: true, generator };
  }
  const link = LINKS[idsOf(facts)];
  return link === undefined ? undefined : { ...facts, link, identified: isIdentified(facts, link) };
}

/** The vendor's other products share its name and ids, but not these protocols. */
export function isOtherProduct({ manufacturer, product, usbSerial }: UsbFacts): boolean {
  return /alpha ?rng|micro ?rng/i.test(`${manufacturer} ${product} ${usbSerial}`);
}

function isIdentified(facts: UsbFacts, link: LinkKind): boolean {
  const { manufacturer, product, usbSerial, port } = facts;
  const strings = `${manufacturer ?? ''} ${product ?? ''}`;
  if (link === 'bulk') return true; // The vendor's tools take these by their ids alone.
  if (isOtherProduct(facts)) return false;
  // Countless unrelated adapters have FTDI's stock ids, so only the strings count.
  if (link === 'ftdi') return /tectrolabs|\bTL[12]00\b/i.test(strings);
  if (usbSerial?.toUpperCase().includes('SWRNG') || port?.includes('usbmodemSWRNG')) return true;
  if (facts.needsName) return false;
  // These ids are the vendor's own: where no strings can be had, the reply to `m` confirms.
  return /tectrolabs|swiftrng/i.test(strings) || strings.trim() === '';
}
