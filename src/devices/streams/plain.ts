import { GetrndError } from '../../support/errors.js';
import { CAUTIOUS, type StreamGenerator } from './generator.js';

/** Assumed, until it has been measured. */
const BYTES_PER_SECOND = 100_000;

/** Describes a stream of unknown kind. It is sent nothing, and its owner must give its claim. */
export function plainStream(minEntropy: number | undefined): StreamGenerator {
  if (minEntropy === undefined) {
    const hint = 'Measure it with "getrnd assess" and the same -d, and claim less than that.';
    throw new GetrndError('usage', 'a stream needs --min-entropy: nothing is known of it', hint);
  }
  return {
    name: 'stream',
    model: 'stream',
    bytesPerSecond: BYTES_PER_SECOND,
    sources: { combined: { ...CAUTIOUS, minEntropy } },
    note: 'getrnd cannot tell where these bytes come from, and its tests pass software randomness and whitened bytes alike',
  };
}
