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

const FTDI_VENDOR = 0x0403;
const TL_NAME = /\bTL[12]00\b/i;
/** Newer AlphaRNGs have these ids. Older ones share a SwiftRNG's. */
const ALPHA_RNG_IDS = '3975:0005';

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

/** With `anyFtdi`, an FTDI chip is a candidate whatever its ids and strings. */
export function toCandidate(facts: UsbFacts, anyFtdi = false): Candidate | undefined {
  const generator = USB_GENERATORS.find(({ usb }) => usb?.[idsOf(facts)]);
  if (generator) {
    const link = generator.kernelModule ? 'kernel' : 'cdc';
    return { ...facts, link, identified: true, generator };
  }
  const link = linkOf(facts, anyFtdi);
  return link === undefined ? undefined : { ...facts, link, identified: isIdentified(facts, link) };
}

/** A TL's ids are not known for certain, so its strings count under any ids. */
function linkOf(facts: UsbFacts, anyFtdi: boolean): LinkKind | undefined {
  const ids = idsOf(facts);
  if (ids === ALPHA_RNG_IDS) return 'cdc';
  const strings = `${facts.manufacturer} ${facts.product}`;
  const isWantedFtdi = facts.vendorId === FTDI_VENDOR && (anyFtdi || /tectrolabs/i.test(strings));
  return LINKS[ids] ?? (isWantedFtdi || TL_NAME.test(strings) ? 'ftdi' : undefined);
}

/** Says from its ids alone whether a device's strings are worth reading, where that takes a request. */
export function mayBeCandidate({ vendorId, productId }: UsbFacts): boolean {
  return toCandidate({ vendorId, productId }, true) !== undefined;
}

/** Recognises the TectroLabs products that getrnd does not drive. */
export function isOtherProduct(facts: UsbFacts): boolean {
  const { manufacturer, product, usbSerial } = facts;
  if (idsOf(facts) === ALPHA_RNG_IDS) return true;
  return /alpha ?rng|micro ?rng/i.test(`${manufacturer} ${product} ${usbSerial}`);
}

export function otherProductNote(port: string): string {
  return `${port} is TectroLabs' AlphaRNG or MicroRNG, which getrnd does not drive`;
}

function isIdentified(facts: UsbFacts, link: LinkKind): boolean {
  const { manufacturer, product, usbSerial, port } = facts;
  const strings = `${manufacturer ?? ''} ${product ?? ''}`;
  if (link === 'bulk') return true; // The vendor's tools identify these by their ids alone.
  if (isOtherProduct(facts)) return false;
  // Countless unrelated adapters have FTDI's stock ids, so only the strings count.
  if (link === 'ftdi') {
    // Other makers have products named TL100 too.
    const mayBeOurs = facts.vendorId === FTDI_VENDOR || /^$|ftdi/i.test(manufacturer ?? '');
    return /tectrolabs/i.test(strings) || (mayBeOurs && TL_NAME.test(strings));
  }
  if (usbSerial?.toUpperCase().includes('SWRNG') || port?.includes('usbmodemSWRNG')) return true;
  if (facts.needsName) return false;
  // These ids are the vendor's own. If there are no strings, the reply to the model command decides.
  return /tectrolabs|swiftrng/i.test(strings) || strings.trim() === '';
}
