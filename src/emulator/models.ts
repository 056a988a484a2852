export interface Model {
  family: 'tl' | 'swiftrng' | 'stream';
  /** The reply to `m`. The vendor publishes only TL100, TL200 and SwiftRNG; the rest are ours. */
  name: string;
  firmware: string;
  /** The rate at the fastest power profile. */
  bitsPerSecond: number;
}

export const MODELS = {
  tl100: { family: 'tl', name: 'TL100 ', firmware: '1.0', bitsPerSecond: 2e6 },
  tl200: { family: 'tl', name: 'TL200 ', firmware: '1.0', bitsPerSecond: 2e6 },
  swiftrng: { family: 'swiftrng', name: 'SwiftRNG', firmware: 'V1.2', bitsPerSecond: 100e6 },
  'swiftrng-le': { family: 'swiftrng', name: 'SwiftLE ', firmware: 'V1.2', bitsPerSecond: 20e6 },
  'swiftrng-pro': { family: 'swiftrng', name: 'SwiftPro', firmware: 'V2.0', bitsPerSecond: 210e6 },
  'swiftrng-z': { family: 'swiftrng', name: 'SwiftZ  ', firmware: 'V3.0', bitsPerSecond: 100e6 },
  truerng: { family: 'stream', name: 'TrueRNG', firmware: '', bitsPerSecond: 400e3 },
  truerngpro: { family: 'stream', name: 'TrueRNGpro', firmware: '', bitsPerSecond: 3480e3 },
  onerng: { family: 'stream', name: 'OneRNG', firmware: '3', bitsPerSecond: 464e3 },
} satisfies Record<string, Model>;

export const MODEL_NAMES = Object.keys(MODELS);
