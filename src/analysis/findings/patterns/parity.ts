import type { Signal } from '../evidence.js';
import { rounded, usualCauses } from '../finding.js';
import { PAGE_BYTES } from '../../pages.js';
import { SampledTable, type Counted } from '../sampled-table.js';

// The Walsh transform of a histogram of windows gives the balance of every XOR of a window's bits.
// Only the XORs that hold its last bit are needed, as the others are shifts of those. So the table
// is indexed by the earlier bits, and the last bit adds 1 or −1.

const EARLIER_BITS = 19;
const MASKS = 2 ** EARLIER_BITS;
/** With more, a sum could overflow. */
const MOST_BYTES = 2 ** 28 - 2 * PAGE_BYTES;

export const newParities = (): SampledTable<Int32Array> =>
  new SampledTable('countWindows', [Int32Array, MASKS + MASKS / 4], {
    first: 16,
    oneIn: 13,
    mostBytes: MOST_BYTES,
  });

/** Finds the most uneven XOR of three or more bits within 20. It overwrites the table. */
export function strongestParity({ table, bytes, call }: Counted<Int32Array>): Signal {
  call.settleWindows(table.byteOffset);
  for (let gap = 1; gap < MASKS; gap *= 2) call.walshPass(table.byteOffset, gap);
  const best = call.largestMask(table.byteOffset);
  const windows = 8 * Math.max(1, bytes);
  const lags = Array.from({ length: EARLIER_BITS }, (_, at) => at + 1);
  const lagsBits = lags.filter((lag) => (best >> (lag - 1)) & 1);
  const strength = rounded(table[best]! / windows);
  const cause = usualCauses(
    'a scrambler, a CRC or an XOR corrector that is fed weak noise',
    'check bits among the data',
  );
  const message = `Each bit correlates by ${strength} with the XOR of those ${lagsBits.slice(0, -1).join(', ')} and ${lagsBits.at(-1)} bits before it: ${cause}.`;
  const power = table[best]! ** 2 / windows;
  return {
    finding: { kind: 'parity', message, strength, lagsBits },
    form: 'parity',
    gain: power,
    strength: Math.abs(strength),
    power,
    degrees: 1,
    tries: MASKS,
  };
}
