import type { StreamGenerator } from '../devices/streams/generator.js';
import { USB_GENERATORS } from '../devices/streams/generators.js';
import { printable } from '../support/printable.js';
import type { LinkKind, UsbFacts } from '../transport/usb-facts.js';

/** A USB device that may be a generator. Finding one sends it nothing. */
export interface Candidate extends UsbFacts {
  link: LinkKind;
  /** Whether it is known to be a generator, and so may be written to without --probe or -d. */
  identified: boolean;
  /** Set for a generator that is not from TectroLabs. */
  generator?: StreamGenerator;
}

/** The USB ids of TectroLabs' generators, and how each is connected. */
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

/** Recognises TectroLabs products that share the generators' USB ids but not their protocols. */
export function isOtherProduct({ manufacturer, product, usbSerial }: UsbFacts): boolean {
  return /alpha ?rng|micro ?rng/i.test(`${manufacturer} ${product} ${usbSerial}`);
}

function isIdentified(facts: UsbFacts, link: LinkKind): boolean {
  const { manufacturer, product, usbSerial, port } = facts;
  const strings = `${manufacturer ?? ''} ${product ?? ''}`;
  if (link === 'bulk') return true; // The vendor's tools identify these by their ids alone.
  if (isOtherProduct(facts)) return false;
  // Countless unrelated adapters have FTDI's stock ids, so only the strings count.
  if (link === 'ftdi') return /tectrolabs|\bTL[12]00\b/i.test(strings);
  if (usbSerial?.toUpperCase().includes('SWRNG') || port?.includes('usbmodemSWRNG')) return true;
  if (facts.needsName) return false;
  // These ids are the vendor's own. If there are no strings, the reply to the model command decides.
  return /tectrolabs|swiftrng/i.test(strings) || strings.trim() === '';
}
