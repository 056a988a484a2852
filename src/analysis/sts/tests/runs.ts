import { onesOf } from '../../histogram.js';
import { normalTails, type StsTest } from '../test.js';
import { walkOf } from '../walk.js';

/** §2.3 */
export const runs: StsTest = {
  name: 'Runs',
  fewestBits: 100,
  meaning: 'bits that change too often or too seldom, or a bias',
  // The test gives 0 to a stream whose count of ones is four standard deviations off.
  zeroRate: 1e-4,
  run(stream) {
    const n = stream.length;
    const share = (n + stream.once(walkOf).end) / 2 / n;
    if (Math.abs(share - 0.5) > 2 / Math.sqrt(n)) return [0];
    let count = 1;
    for (let at = 0; at < n - 1; at += 32)
      count += onesOf((stream.word(at) ^ stream.word(at + 1)) >>> Math.max(0, at + 33 - n));
    const spread = 2 * share * (1 - share);
    return [normalTails((count - n * spread) / (spread * Math.sqrt(n)))];
  },
};
