import { normalTails, type StsTest } from '../test.js';
import { walkOf } from '../walk.js';

/** §2.1 */
export const frequency: StsTest = {
  name: 'Frequency',
  fewestBits: 100,
  meaning: 'more ones than zeros, or the reverse: a bias',
  run: (stream) => [normalTails(stream.once(walkOf).end / Math.sqrt(stream.length))],
};
