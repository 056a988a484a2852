import type { LinkKind, UsbFacts } from '../transport/usb-facts.js';

/** A USB device that may be a generator. Finding one sends it nothing. */
export interface Candidate extends UsbFacts {
  link: LinkKind;
  /** Whether it may be written to without the user's say-so. */
  identified: boolean;
}

export const LINKS: Record<string, LinkKind> = {
  '0403:6001': 'ftdi',
  '1fc9:8110': 'bulk',
  '1fc9:8111': 'cdc',
  '3975:0001': 'cdc',
  '3975:0002': 'cdc',
  '3975:0003': 'cdc',
  '3975:0004': 'cdc',
};

export function linkOf(vendorId: number, productId: number): LinkKind | undefined {
  return LINKS[[vendorId, productId].map((id) => id.toString(16).padStart(4, '0')).join(':')];
}

export function toCandidate(facts: UsbFacts): Candidate | undefined {
  const link = linkOf(facts.vendorId, facts.productId);
  return link === undefined ? undefined : { ...facts, link, identified: isIdentified(facts, link) };
}

function isIdentified({ manufacturer, product, port }: UsbFacts, link: LinkKind): boolean {
  const strings = `${manufacturer ?? ''} ${product ?? ''}`;
  // The vendor's other products share its name and ids, but not these protocols.
  if (/alpha ?rng|micro ?rng/i.test(strings)) return false;
  // Countless unrelated adapters have FTDI's stock ids, so only the strings count.
  if (link === 'ftdi') return /tectrolabs|\bTL[12]00\b/i.test(strings);
  if (/tectrolabs|swiftrng/i.test(strings) || port?.includes('usbmodemSWRNG')) return true;
  // These ids are the vendor's own: where no strings can be had, the reply to `m` confirms.
  return strings.trim() === '';
}
