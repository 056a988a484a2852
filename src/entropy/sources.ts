import type { ConditionerName } from './conditioners/names.js';

export const SOURCE_NAMES = [
  'combined',
  'raw',
  'device-sha1',
  'device-sha256',
  'device-sha512',
  'device-hmac',
  'noise1',
  'noise2',
  'whitened',
] as const;

export type SourceName = (typeof SOURCE_NAMES)[number];

/** Says whether a source is raw noise for measuring. An alarm drops none of it, as that would skew the result. */
export function isUnfiltered(source: SourceName): boolean {
  return source === 'raw' || source === 'noise1' || source === 'noise2';
}

/** What getrnd assumes of one of a device's sources: its entropy, and whether it needs hashing. */
export interface Claim {
  /** In bits a byte. */
  minEntropy: number;
  /** The min-entropy that a server states. `minEntropy` is that figure, capped. */
  statedEntropy?: number;
  /** Whether keys must not be made from it until it is hashed. */
  isBiased?: boolean;
  /** What the conditioner `auto` means for it. Default `none`. */
  conditioner?: ConditionerName;
  /** Whether it is too uneven for the vendor's tests of a histogram. */
  visiblyBiased?: boolean;
}
