import { oneRngProtocol } from './streams/onerng.js';
import type { StreamProtocol, StreamContext } from './streams/protocol.js';
import { trueRngProProtocol, trueRngProtocol } from './streams/truerng.js';

export interface RequestModel {
  family: 'tl' | 'swiftrng';
  /** The reply to `m`. The vendor publishes only TL100, TL200 and SwiftRNG; the rest are ours. */
  name: string;
  firmware: string;
  /** The rate at the fastest power profile. */
  bitsPerSecond: number;
}

export interface StreamModel extends Omit<RequestModel, 'family'> {
  family: 'stream';
  protocol: (context: StreamContext) => StreamProtocol;
}

export type Model = RequestModel | StreamModel;

function stream(
  name: string,
  bytesPerSecond: number,
  protocol: StreamModel['protocol'],
  firmware = '',
): StreamModel {
  return { family: 'stream', name, firmware, bitsPerSecond: 8 * bytesPerSecond, protocol };
}

export const MODELS = {
  tl100: { family: 'tl', name: 'TL100 ', firmware: '1.0', bitsPerSecond: 2e6 },
  tl200: { family: 'tl', name: 'TL200 ', firmware: '1.0', bitsPerSecond: 2e6 },
  swiftrng: { family: 'swiftrng', name: 'SwiftRNG', firmware: 'V1.2', bitsPerSecond: 100e6 },
  'swiftrng-le': { family: 'swiftrng', name: 'SwiftLE ', firmware: 'V1.2', bitsPerSecond: 20e6 },
  'swiftrng-pro': { family: 'swiftrng', name: 'SwiftPro', firmware: 'V2.0', bitsPerSecond: 210e6 },
  'swiftrng-z': { family: 'swiftrng', name: 'SwiftZ  ', firmware: 'V3.0', bitsPerSecond: 100e6 },
  truerng: stream('TrueRNG', 50_000, trueRngProtocol),
  truerngpro: stream('TrueRNGpro', 435_000, trueRngProProtocol),
  onerng: stream('OneRNG', 58_000, oneRngProtocol, '3'),
} satisfies Record<string, Model>;

export const MODEL_NAMES = Object.keys(MODELS);
